"""The order of the fleet's stages: assign and route until the two agree, at fixed times and then at shifted ones."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import polars as pl

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.planning.fleet.assignment.solve import Assignment, Request
from railplan.planning.fleet.figures import closing_figures
from railplan.planning.fleet.request import request_of, works_unshifted
from railplan.planning.fleet.rounds import Round, Rounds, has_ranges
from railplan.planning.fleet.routing.decomposition import Decomposition
from railplan.planning.fleet.search.effort import BRIEF, THOROUGH
from railplan.planning.railway.windows import has_windows
from railplan.tasks import fleet as tasks

FIXED_TIMES_SHARE = 0.25


def fleet_plans(
    extract: Extract,
    deadline: Deadline,
    mapper: Mapper,
    baseline: Mapping[str, pl.DataFrame] | None = None,
    allow_violations: bool = False,
) -> Iterator[list[StageResult]]:
    """The run's valid plans, the best first, each as one result for each stage.

    `baseline` holds the tables of a plan to stay close to.
    With `allow_violations`, as in a what-if study, ranges that cannot be kept are counted instead of refused.
    """
    if not extract.has("fleet"):
        yield [tasks.timetable(extract)]
        return
    request = request_of(extract, baseline, allow_violations)
    is_re_run = bool(request.before) and not extract.has("current_plan")
    request = replace(request, effort=replace(BRIEF if is_re_run else THOROUGH, latest=deadline))
    studies = [tasks.trade_off(extract, deadline.share(0.5))] if extract.settings.assignment.trade_off else []
    planner, fixed = _Planner(mapper, allow_violations), None
    if not has_windows(request.railway):
        plan, bound = planner.routed_plan(request, deadline)
    else:
        if works_unshifted(request):
            allowed = deadline.share(FIXED_TIMES_SHARE)
            effort = replace(request.effort, uses_all_time=False, latest=allowed)
            with suppress(NoPlanError):  # shifting may be just what makes the fleet suffice
                fixed, _ = planner.routed_plan(replace(request, effort=effort), allowed)
        plan, bound = planner.retimed_plan(request, fixed, deadline)
    *earlier, last = (planner.over_all_rounds(result, bound) for result in plan.results)
    figures = closing_figures(plan.routing.schedule, bound, request.before, fixed.routing.schedule if fixed else None)
    warnings = tuple(map(str, plan.routing.faults))
    references = {"fixed_times_rotations": fixed.results[-1].tables["rotations"]} if fixed else {}
    last = replace(last, figures={**last.figures, **figures}, warnings=warnings, references=references)
    yield [*studies, *earlier, last]


class _Planner:
    """Runs the tasks. Each plan comes with the bound that was proven for it."""

    def __init__(self, mapper: Mapper, allow_violations: bool) -> None:
        self.mapper, self.allow_violations = mapper, allow_violations
        self._seconds: dict[str, float] = defaultdict(float)

    def routed_plan(self, request: Request, deadline: Deadline) -> tuple[Round, float]:
        rounds = Rounds(request, deadline)
        while asked := rounds.next():
            try:
                result, assignment = tasks.assign(*asked)
            except NoPlanError as error:
                if not rounds.done:
                    return self._ignoring_ranges(request, deadline, error)
                break
            rounds.record(self._route(assignment, [result], deadline))
        if any(fault.kind != "range" or not self.allow_violations for fault in rounds.best.routing.faults):
            raise NoPlanError(rounds.best.routing.faults, proved=False)
        return rounds.best, rounds.bound

    def retimed_plan(self, request: Request, fixed: Round | None, deadline: Deadline) -> tuple[Round, float]:
        if fixed:
            request = replace(request, start=fixed.routing.schedule, feedback=fixed.assignment.feedback)
        result, retimed = tasks.retime(request, deadline.share(0.6 if has_ranges(request) else 0.98))
        self._seconds[result.stage] += result.seconds
        plans = [fixed] if fixed else []
        if has_ranges(request):
            shifted = replace(request, runs=retimed.schedule.runs, start=retimed.schedule)
            try:
                plans.append(self.routed_plan(shifted, deadline)[0])
            except NoPlanError as error:
                if not fixed:
                    raise NoPlanError(error.causes, proved=False) from None
        else:
            plans.append(self._route(retimed, [], deadline))
        best = min(plans, key=lambda plan: plan.rank)
        # Without ranges the re-timed plan needs no second assignment, and the first one is reported before it.
        earlier = fixed.results[:1] if fixed and best.results[0].stage != "assign" else []
        return replace(best, results=[*earlier, result, *best.results]), retimed.bound

    def over_all_rounds(self, result: StageResult, bound: float) -> StageResult:
        """The result with the seconds of every time its stage ran, and the best bound."""
        lower_bound = min(bound, result.objective or 0) if result.stage == "assign" else result.lower_bound
        return replace(result, seconds=self._seconds[result.stage], lower_bound=lower_bound)

    def _ignoring_ranges(self, request: Request, deadline: Deadline, error: NoPlanError) -> tuple[Round, float]:
        """Where units cannot balance, the ranges may be to blame, and routing a plan that ignores them tells where."""
        kinds = {cause.kind for cause in error.causes}
        if not (has_ranges(request) and request.feedback.heeds_ranges and kinds & {"balance", "range"}):
            raise error
        try:
            return self.routed_plan(replace(request, feedback=replace(request.feedback, heeds_ranges=False)), deadline)
        except NoPlanError as explained:
            raise NoPlanError(explained.causes, error.proved) from None

    def _route(self, assignment: Assignment, earlier: list[StageResult], deadline: Deadline) -> Round:
        schedule, results = assignment.schedule, list(earlier)
        parts: list[Decomposition] = []
        if any(min(consist.ranges.values()) < math.inf for trip in schedule.trips for consist in trip.consists):
            listed, pools = tasks.enumerate_strings(schedule, deadline.share(0.2), self.mapper)
            decomposed, parts = tasks.decompose_strings(schedule, pools, deadline.share(0.4), self.mapper)
            results += [listed, decomposed]
        built, routing = tasks.build_rotations(schedule, parts, deadline, self.mapper)
        for result in (*results, built):
            self._seconds[result.stage] += result.seconds
        return Round([*results, built], assignment, routing)
