"""The order of the fleet's stages: assign and route until the two agree, at fixed times and then at shifted ones."""

import math
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import polars as pl

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.planning.assignment.effort import BRIEF, THOROUGH
from railplan.planning.assignment.solve import Assignment, Request
from railplan.planning.figures import closing_figures, rank
from railplan.planning.request import request_of, works_unshifted
from railplan.planning.retiming.windows import has_windows
from railplan.planning.rounds import improving_request, mending_request
from railplan.planning.routing.decomposition import Decomposition
from railplan.planning.routing.stages import Routing
from railplan.tasks import fleet as tasks

MOST_ROUNDS = 8
FIRST_ROUND_SHARE = 0.45


def plan_fleet(
    extract: Extract,
    deadline: Deadline,
    mapper: Mapper,
    baseline: Mapping[str, pl.DataFrame] | None = None,
    allow_violations: bool = False,
) -> list[StageResult]:
    """One result for each stage. `baseline` holds the tables of a plan to stay close to.

    With `allow_violations`, as in a what-if study, ranges that cannot be kept are counted instead of refused.
    """
    if not extract.has("fleet"):
        return [tasks.timetable(extract)]
    request = request_of(extract, baseline, allow_violations)
    is_re_run = bool(request.before) and not extract.has("current_plan")
    request = replace(request, effort=replace(BRIEF if is_re_run else THOROUGH, latest=deadline))
    studies = [tasks.trade_off(extract, deadline.share(0.5))] if extract.settings.assignment.trade_off else []
    planner, fixed = _Planner(mapper, allow_violations), None
    if not has_windows(request.railway):
        plan = planner.routed_plan(request, deadline)
    else:
        if works_unshifted(request):
            # Shifting may be just what makes the fleet suffice.
            with suppress(NoPlanError):
                effort = replace(request.effort, uses_all_time=False, latest=deadline.share(0.3))
                fixed = planner.routed_plan(replace(request, effort=effort), deadline.share(0.2))
        plan = planner.retimed_plan(request, fixed, deadline)
    *earlier, last = (replace(result, seconds=planner.seconds[result.stage]) for result in plan.results)
    figures = closing_figures(
        plan.routing.schedule, plan.bound, request.before, fixed.routing.schedule if fixed else None
    )
    return [
        *studies,
        *earlier,
        replace(last, figures={**last.figures, **figures}, warnings=tuple(map(str, plan.routing.faults))),
    ]


@dataclass(frozen=True)
class _Plan:
    results: list[StageResult]
    assignment: Assignment
    routing: Routing
    bound: float

    @property
    def rank(self) -> tuple[float, ...]:
        return (
            sum(f.kind != "range" for f in self.routing.faults),
            len(self.routing.faults),
            *rank(self.routing.schedule),
        )

    def bounded_by(self, bound: float) -> "_Plan":
        results = [
            replace(r, lower_bound=min(bound, r.objective or 0)) if r.stage == "assign" else r for r in self.results
        ]
        return replace(self, results=results, bound=bound)


class _Planner:
    """Runs the tasks, and adds up the seconds of those that run more than once."""

    def __init__(self, mapper: Mapper, allow_violations: bool) -> None:
        self.mapper, self.allow_violations = mapper, allow_violations
        self.seconds: dict[str, float] = defaultdict(float)

    def retimed_plan(self, request: Request, fixed: _Plan | None, deadline: Deadline) -> _Plan:
        has_ranges = _has_ranges(request)
        if fixed:
            request = replace(
                request, start=fixed.assignment.schedule, feedback=request.feedback.joined(fixed.routing.feedback)
            )
        result, retimed = tasks.retime(request, deadline.share(0.65 if has_ranges else 0.97))
        self._count([result])
        plans = [fixed] if fixed else []
        try:
            shifted = replace(request, runs=retimed.schedule.runs, start=retimed.schedule)
            plans.append(self.routed_plan(shifted, deadline) if has_ranges else self._route(retimed, [], deadline))
        except NoPlanError as error:
            if not fixed:
                raise NoPlanError(error.causes, proved=False) from None
        best = min(plans, key=lambda plan: plan.rank).bounded_by(retimed.bound)
        earlier = (
            [r for r in fixed.results if r.stage == "assign"] if fixed and best.results[0].stage != "assign" else []
        )
        return replace(best, results=[*earlier, result, *best.results])

    def routed_plan(self, request: Request, deadline: Deadline) -> _Plan:
        """Assign, route, and tell the assignment what routing found hard, for as long as that is of use."""
        has_ranges, is_impossible = _has_ranges(request), False
        try:
            result, assignment = tasks.assign(request, deadline.share(FIRST_ROUND_SHARE if has_ranges else 0.97))
        except NoPlanError as error:
            if not (
                has_ranges and request.feedback.heeds_ranges and {"balance", "range"} & {c.kind for c in error.causes}
            ):
                raise
            # The ranges may be to blame, and routing a plan that ignores them tells best where.
            request, is_impossible = (
                replace(request, feedback=replace(request.feedback, heeds_ranges=False)),
                error.proved,
            )
            result, assignment = tasks.assign(request, deadline.share(FIRST_ROUND_SHARE))
        plans = [self._route(assignment, [result], deadline)]
        # A round with less time than this would hardly get past building its model and routing.
        least_seconds = 0.12 * result.seconds + sum(routed.seconds for routed in plans[0].results[1:])
        bound = assignment.bound
        has_spare_time = request.effort.uses_all_time and deadline.seconds_left < math.inf and not assignment.is_optimal
        while has_ranges and len(plans) < MOST_ROUNDS:
            last, has_valid = plans[-1], any(not plan.routing.faults for plan in plans)
            following = mending_request(request, last.assignment, last.routing)
            if following is None and has_spare_time and deadline.seconds_left > 2 * least_seconds:
                following = improving_request(request, last.assignment, last.routing)
            if following is None or (deadline.seconds_left < least_seconds and (has_valid or len(plans) > 3)):
                break
            request = following
            try:
                result, assignment = tasks.assign(request, deadline.share(0.55))
            except NoPlanError:
                break
            bound = bound if request.feedback.reserves else max(bound, assignment.bound)
            plans.append(self._route(assignment, [result], deadline))
            # Time that bought nothing shows that more would not either.
            has_spare_time &= not request.effort.uses_all_time or plans[-1].rank < last.rank
        best = min(plans, key=lambda plan: plan.rank)
        if any(fault.kind != "range" or not self.allow_violations for fault in best.routing.faults):
            raise NoPlanError(best.routing.faults, is_impossible)
        return best.bounded_by(bound)

    def _route(self, assignment: Assignment, earlier: list[StageResult], deadline: Deadline) -> _Plan:
        schedule, results = assignment.schedule, list(earlier)
        parts: list[Decomposition] = []
        if any(min(consist.ranges.values()) < math.inf for trip in schedule.trips for consist in trip.consists):
            listed, pools = tasks.enumerate_strings(schedule, deadline.share(0.1), self.mapper)
            decomposed, parts = tasks.decompose_strings(schedule, pools, deadline.share(0.1), self.mapper)
            results += [listed, decomposed]
        built, routing = tasks.build_rotations(schedule, parts, deadline, self.mapper)
        self._count([*results, built])
        return _Plan([*results, built], assignment, routing, assignment.bound)

    def _count(self, results: list[StageResult]) -> None:
        for result in results:
            self.seconds[result.stage] += result.seconds


def _has_ranges(request: Request) -> bool:
    return any(limit < math.inf for unit in request.railway.fleet.values() for limit in unit.ranges.values())
