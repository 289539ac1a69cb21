"""The order of the fleet's stages: one day, then fixed times, then shifted ones, then whatever is left to prove."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import ParamSpec, TypeVar

import polars as pl

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.planning.fleet.assignment.request import Assignment, Bound, Request
from railplan.planning.fleet.diagnosis.verdict import with_first_remedy
from railplan.planning.fleet.findings import Findings, GraceNotice
from railplan.planning.fleet.one_day import days_are_alike, on_every_day, one_day
from railplan.planning.fleet.publishing import described, published_results
from railplan.planning.fleet.refinement.solve import is_tiny, suits_refinement
from railplan.planning.fleet.request import broadened, request_of, works_unshifted
from railplan.planning.fleet.retiming.solve import within_means
from railplan.planning.fleet.rounds import Round, Rounds, has_ranges
from railplan.planning.fleet.routing.decomposition import Decomposition
from railplan.planning.fleet.search.effort import BRIEF, THOROUGH, Allowance
from railplan.planning.fleet.shares import SHARES, affords_covering_bound, affords_whole_cycle
from railplan.planning.railway.windows import has_windows
from railplan.tasks import fleet as tasks
from railplan.tasks.stage import failed_stage

Arguments = ParamSpec("Arguments")
Data = TypeVar("Data")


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
    planner = _FleetStages(mapper, allow_violations, GraceNotice(deadline))
    try:
        request = request_of(extract, baseline, allow_violations)
        is_re_run = bool(request.before) and not extract.has("current_plan")
        request = replace(request, effort=BRIEF if is_re_run else THOROUGH, allowance=Allowance.with_grace(deadline))
        wants_trade_off = extract.settings.assignment.trade_off
        studies = [tasks.trade_off(extract, deadline.share(SHARES.trade_off))] if wants_trade_off else []
        findings = planner.plan(within_means(request, deadline), deadline)
    finally:
        planner.notice.cancel()
    if not findings.plans:
        raise with_first_remedy(findings.refusal, extract.settings, deadline)
    for plan in findings.plans:
        yield [*studies, *published_results(plan, findings, planner.seconds)]


class _FleetStages:
    """Runs the tasks, and adds up each stage's `seconds`."""

    def __init__(self, mapper: Mapper, allow_violations: bool, notice: GraceNotice) -> None:
        self.mapper, self.allow_violations, self.notice = mapper, allow_violations, notice
        self.seconds: dict[str, float] = defaultdict(float)

    def plan(self, request: Request, deadline: Deadline) -> Findings:
        findings = Findings(request, self.allow_violations)
        if days_are_alike(request.railway) and request.railway.settings.assignment.may_search:
            is_enough = not affords_whole_cycle(request, deadline)
            self._one_day(findings, deadline.share(SHARES.only_day if is_enough else SHARES.first_day), is_enough)
            if (findings.plans and is_enough) or request.allowance.late(deadline).passed:
                return findings
        if suits_refinement(request):
            self._small(findings, deadline)
        else:
            self._large(findings, deadline)
        return findings

    def _small(self, findings: Findings, deadline: Deadline) -> None:
        """Refinement settles a re-timing sooner than the grids do, which then run only if it has not."""
        request = findings.request
        share = SHARES.refinement(is_tiny(request))
        if has_windows(request.railway) and request.railway.settings.assignment.may_search:
            self._unshifted(findings, request, deadline.share(SHARES.fixed_times))
            self._refined(findings, deadline.share(share))
            if not findings.is_settled:
                self._retimed(findings, findings.request, deadline)
        else:
            self._usual_models(findings, request, deadline.share(1 - share))
            if findings.plans and findings.bound.assumes and not findings.is_settled:
                self._covered(findings, deadline.share(SHARES.covering_before_refinement))
            self._refined(findings, deadline)

    def _large(self, findings: Findings, deadline: Deadline) -> None:
        covers = affords_covering_bound(findings.request, deadline)
        self._usual_models(findings, findings.request, deadline.share(SHARES.covered if covers else 1))
        if not findings.plans and (broad := broadened(findings.request, findings.refusal)):
            self._usual_models(findings, broad, deadline.share(SHARES.retry))
        is_narrow = findings.bound.assumes and covers if findings.plans else findings.has_conditional_refusal
        if is_narrow and not findings.is_settled and not deadline.passed:
            self._covered(findings, deadline)
        if not findings.plans and suits_refinement(findings.request, is_last_hope=True):
            self._refined(findings, deadline)

    def _usual_models(self, findings: Findings, request: Request, deadline: Deadline) -> None:
        shifts = has_windows(request.railway)
        self._unshifted(findings, request, deadline.share(SHARES.fixed_times) if shifts else deadline)
        if shifts:
            self._retimed(findings, findings.request if findings.plans else request, deadline)

    def _one_day(self, findings: Findings, deadline: Deadline, needs_bound: bool) -> None:
        cycle, request = findings.request.railway, one_day(findings.request)
        day = self.plan(request, deadline.share(SHARES.day_before_bound if needs_bound else 1))
        if not day.plans:
            findings.add_refusal(NoPlanError([c for c in day.refusal.causes if c.kind == "memory"], proved=False))
            return
        if day.fixed:
            findings.fixed = replace(
                day.fixed, results=[described("assign", on_every_day(day.fixed, cycle)), day.fixed.results[-1]]
            )
        self._add_routed(findings, on_every_day(day.plans[0], cycle), deadline)
        if needs_bound:
            findings.add_bound(self._run(tasks.bound_from_one_day, cycle, request, deadline)[1])

    def _unshifted(self, findings: Findings, request: Request, deadline: Deadline) -> None:
        """Where departures may shift, no plan here proves nothing, and nor does a bound."""
        if not has_windows(request.railway):
            findings.add_bound(self._rounds(findings, request, deadline))
        elif works_unshifted(request):
            effort = replace(request.effort, uses_all_time=False)
            plans = self._at_given_times(findings, replace(request, start=None, effort=effort), deadline)
            findings.fixed = plans[0] if plans else findings.fixed

    def _retimed(self, findings: Findings, request: Request, deadline: Deadline) -> None:
        start = request.start if request.start and not request.start.railway.regroups_consists else None
        request = replace(request, start=start, effort=replace(request.effort, enough=findings.unconditional_bound))
        with _noting_refusal(findings):
            result, retimed = self._run(tasks.retime, request, deadline.share(SHARES.retiming(has_ranges(request))))
            findings.add_bound(retimed.bound)
            findings.retiming = result
            self._add(findings, plan := self._route(retimed, [result], deadline))
            if has_ranges(request) and plan.adds_more_than(0) and not findings.is_settled:
                shifted = replace(findings.request, runs=retimed.schedule.runs, start=retimed.schedule)
                self._at_given_times(findings, shifted, deadline)

    def _at_given_times(self, findings: Findings, request: Request, deadline: Deadline) -> list[Round]:
        part = Findings(request.in_part(), self.allow_violations)
        self._rounds(part, part.request, deadline)
        findings.take_plans(part)
        return part.plans

    def _rounds(self, findings: Findings, request: Request, deadline: Deadline) -> Bound:
        """Assign and route until the two agree."""
        rounds = Rounds(request, deadline)
        while asked := rounds.next():
            try:
                result, assignment = self._run(tasks.assign, *asked)
            except NoPlanError as error:
                if not rounds.done and not findings.plans:
                    self._explain(findings, request, deadline, error)
                break
            rounds.record(plan := self._route(assignment, [result], asked[0].allowance.at_least(deadline)))
            self._add(findings, plan)
        return rounds.bound

    def _explain(self, findings: Findings, request: Request, deadline: Deadline, error: NoPlanError) -> None:
        """Where units cannot balance, the ranges may be to blame, and routing a plan that ignores them tells where."""
        kinds = {cause.kind for cause in error.causes}
        findings.add_refusal(NoPlanError(error.causes, proved=False))
        if has_ranges(request) and request.feedback.heeds_ranges and kinds & {"balance", "range"}:
            unaware = replace(request, feedback=replace(request.feedback, heeds_ranges=False))
            findings.add_bound(self._rounds(findings, unaware, deadline))
        if error.proved:
            findings.add_refusal(error)

    def _covered(self, findings: Findings, deadline: Deadline) -> None:
        with _noting_refusal(findings):
            findings.add_bound(self._run(tasks.cover, findings.request, deadline)[1])

    def _refined(self, findings: Findings, deadline: Deadline) -> None:
        """Search and bound the plans that the usual models leave out."""
        request = findings.request
        if findings.is_settled or not request.feedback.heeds_ranges or request.allowance.late(deadline).passed:
            return
        with _noting_refusal(findings):
            _, (schedule, bound, findings.penalised_bound) = self._run(tasks.refine, request, deadline)
            findings.add_bound(bound)
            if schedule:
                self._add_routed(findings, Assignment(schedule, bound, False, "refinement", request.feedback), deadline)
            elif findings.plans and has_windows(request.railway):
                kept = Assignment(findings.plans[0].routing.schedule, bound, False, "refinement", request.feedback)
                findings.retiming = described("retime", kept)

    def _route(self, assignment: Assignment, earlier: list[StageResult], deadline: Deadline) -> Round:
        schedule, results = assignment.schedule, list(earlier)
        parts: list[Decomposition] = []
        if any(min(consist.ranges.values()) < math.inf for trip in schedule.trips for consist in trip.consists):
            listed, pools = self._run(tasks.enumerate_strings, schedule, deadline.share(SHARES.strings), self.mapper)
            allowed = deadline.share(SHARES.decomposition)
            decomposed, parts = self._run(tasks.decompose_strings, schedule, pools, allowed, self.mapper)
            results += [listed, decomposed]
        built, routing = self._run(tasks.build_rotations, schedule, parts, deadline, self.mapper)
        return Round([*results, built], assignment, routing)

    def _add_routed(self, findings: Findings, assignment: Assignment, deadline: Deadline) -> None:
        stage = "retime" if has_windows(assignment.schedule.railway) else "assign"
        self._add(findings, self._route(assignment, [described(stage, assignment)], deadline))

    def _add(self, findings: Findings, plan: Round) -> None:
        findings.add_plan(plan)
        if findings.plans:
            self.notice.cancel()

    def _run(
        self, task: Callable[Arguments, tuple[StageResult, Data]], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> tuple[StageResult, Data]:
        """A task that ends without a plan has taken its time too."""
        started = time.perf_counter()
        try:
            result, data = task(*args, **kwargs)
        except NoPlanError as error:
            self.seconds[failed_stage(error)] += time.perf_counter() - started
            raise
        self.seconds[result.stage] += result.seconds
        return result, data


@contextmanager
def _noting_refusal(findings: Findings) -> Iterator[None]:
    try:
        yield
    except NoPlanError as error:
        findings.add_refusal(error)
