"""Chooses departure times: the assignment model on a grid of copies of each run, and a bound from a second grid."""

import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.planning.fleet.assignment.bound import WHOLE_WINDOW_MINUTES, branched_bound, covering, relaxed_bound
from railplan.planning.fleet.assignment.rank import rank
from railplan.planning.fleet.assignment.request import Assignment, Bound, Request
from railplan.planning.fleet.assignment.solve import assign, smallest_consists_flow
from railplan.planning.fleet.network.problem import Choices, prepare
from railplan.planning.fleet.retiming.anneal import annealed
from railplan.planning.fleet.retiming.least_shift import with_least_shift
from railplan.planning.fleet.retiming.rounded_loads import by_rounded_loads
from railplan.planning.fleet.retiming.turn_model import estimated_columns, solve_turn_model
from railplan.planning.fleet.search.effort import BRIEF
from railplan.planning.fleet.search.tuning import TUNING as SEARCH_TUNING
from railplan.planning.railway.railway import Railway
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.windows import grid_runs, grid_shifts, has_windows, optimistic_runs, shift_spans
from railplan.planning.solver.limits import require_room

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RetimingTuning:
    steps_minutes: tuple[int, ...] = (1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 360, 720)
    grids: tuple[tuple[int, int, int], ...] = ((6_000, 15, 50_000), (20_000, 5, 120_000))
    """For each grid in turn: up to so many choices it is as fine as can be; past that it has this step, or a coarser
    one that keeps it within the last number of choices."""
    most_choices: int = 400_000
    """If even the coarsest grid has more, each run keeps the consist that it has at fixed times."""
    turns_of_patience: int = 3
    """Annealing and assignment take turns until so many in a row have gained nothing notable."""
    worth_a_finer_bound: float = 0.015
    """The gap past which the bound is computed again on the finer grid."""
    choosing_share: float = 0.9
    """Of the time. The rest moves the trains back toward the timetable."""


TUNING = RetimingTuning()


def retime(request: Request, deadline: Deadline) -> Assignment:
    """`request.runs` are the timetable's, and `request.start` is the plan at those times if there is one."""
    allowed = deadline.share(TUNING.choosing_share)
    try:
        assignment = (_by_turn_model(request, allowed) if _takes_turn_model(request.railway) else None) or _on_grids(
            request, allowed
        )
    except NoPlanError:
        if request.start is None:
            raise
        return Assignment(request.start, Bound(), False, "keeping the timetable", request.feedback)
    bound = assignment.bound.at_most(assignment.schedule.objective)
    schedule = with_least_shift(assignment.schedule, request.allowance.late(deadline))
    return replace(assignment, schedule=schedule, bound=bound, is_optimal=math.isclose(bound.value, schedule.objective))


def within_means(request: Request, deadline: Deadline) -> Request:
    """The request, with the method `auto` in place of `exact` if the turn model would not fit."""
    railway = request.railway
    if not _takes_turn_model(railway) or not has_windows(railway):
        return request
    try:
        require_room(
            estimated_columns(railway, len(request.commodities)), railway.settings.assignment.max_memory_mb, deadline
        )
    except NoPlanError:
        log.warning("The turn model is too large for the time or the memory allowed, so the method is auto.")
        return replace(request, railway=railway.with_assignment(method="auto"))
    return request


def _takes_turn_model(railway: Railway) -> bool:
    """Its bound would not hold for units that stay on without a connection time, or for listed formations."""
    return railway.settings.assignment.method == "exact" and not railway.continuations and not railway.lists_formations


def _by_turn_model(request: Request, deadline: Deadline) -> Assignment | None:
    """None where the model is too large, or where its times suit some rule that it does not know no better."""
    relaxed = covering(request)
    try:
        runs, bound = solve_turn_model(relaxed.railway, relaxed.consists, deadline.share(0.8))
        assignment = assign(replace(request, runs=runs or request.runs), deadline)
        assumes = prepare(replace(relaxed, runs=request.runs), request.allowance.late(deadline)).assumes
    except NoPlanError as error:
        log.info("turn model: no plan, so grids take over. %s", " ".join(cause.message for cause in error.causes))
        return None
    return replace(assignment, bound=Bound(bound, assumes), method="turn model")


def _on_grids(request: Request, deadline: Deadline) -> Assignment:
    steps, keeps_consists = _steps(request, request.allowance.late(deadline))
    if steps[-1] > 1 and request.start and smallest_consists_flow(request):
        return _as_flows(request, request.start, steps[0], deadline)
    found = _grid_by_grid(request, steps, keeps_consists, deadline.share(1 if steps[-1] == 1 else 0.8))
    return found if steps[-1] == 1 else _by_turns(request, found, deadline)


def _steps(request: Request, deadline: Deadline) -> tuple[list[int], bool]:
    """The step of each grid, and whether even the first is too large to choose consists on."""
    problem = prepare(replace(request, feedback=replace(request.feedback, heeds_ranges=False)), deadline)
    choices_per_run = (len(problem.options) + len(problem.rides)) / len(request.runs)
    spans = [(shift_spans(train), len(train.days)) for train in request.railway.trains.values()]

    def choices(step: int) -> float:
        return choices_per_run * sum(len(grid_shifts(its_spans, step)) * days for its_spans, days in spans)

    def finest_step(most_choices: int) -> int:
        return next((step for step in TUNING.steps_minutes if choices(step) <= most_choices), TUNING.steps_minutes[-1])

    steps = sorted({min(finest_step(few), max(step, finest_step(many))) for few, step, many in TUNING.grids})[::-1]
    return steps, choices(steps[0]) > TUNING.most_choices


def _as_flows(request: Request, start: Schedule, step: int, deadline: Deadline) -> Assignment:
    """Annealing works to the minute, so a finer grid would add nothing, and the time goes to the bound instead."""
    bound = relaxed_bound(_optimistic(request, WHOLE_WINDOW_MINUTES), deadline.share(0.1))
    bound = bound.with_another(relaxed_bound(_optimistic(request, step), deadline.share(0.2)))
    with suppress(NoPlanError):
        start = by_rounded_loads(request, start, grid_runs(request.railway, step), bound.value, deadline.share(0.45))
        request.allowance.trace.incumbent(log, "rounded loads", start.objective)
    if request.effort.uses_all_time and deadline.seconds_left < math.inf and not _is_close(start, bound):
        bound = bound.with_another(branched_bound(_optimistic(request, step), deadline.share(0.7)))
    effort = replace(request.effort, enough=bound.value, rows_to_dive=0, fewest_dives=0)
    with suppress(NoPlanError):
        return replace(_on_grid(replace(request, start=start, effort=effort), step, deadline), bound=bound)
    return Assignment(start, bound, False, "rounded loads", request.feedback)


def _grid_by_grid(request: Request, steps: Sequence[int], keeps_consists: bool, deadline: Deadline) -> Assignment:
    """A coarse grid first, and a finer one from its plan if a gap is left."""
    consists = request.consists
    if request.start and keeps_consists:
        consists = {trip.movement.run: trip.consists[:1] for trip in request.start.trips if trip.movement.run}
    best, bound = None, Bound(request.effort.enough)
    for step in steps:
        is_last = step == steps[-1]
        allowed = deadline if is_last else deadline.share(0.6)
        known = best.schedule if best else request.start
        if step > 1 and (known is None or known.objective > bound.value * (1 + TUNING.worth_a_finer_bound)):
            bound = bound.with_another(relaxed_bound(_optimistic(request, step), allowed.share(0.3)))
        effort = replace(request.effort, enough=bound.value)
        if not is_last:
            effort = replace(effort, patience=BRIEF.patience, closes=False, uses_all_time=False)
        asked = replace(request, consists=consists, effort=effort)
        try:
            best = _on_grid(_improving(asked, best.schedule) if best else asked, step, allowed)
        except NoPlanError as error:
            if is_last and best is None and request.start is None:
                raise error if step == 1 else _unproved(error) from None
            continue
        bound = best.bound if step == 1 else bound
        if _is_close(best.schedule, bound) or deadline.passed:
            break
    if best is None and request.start:
        best = Assignment(request.start, bound, False, "keeping the timetable", request.feedback)
    assert best is not None
    return replace(best, bound=bound)


def _by_turns(request: Request, best: Assignment, deadline: Deadline) -> Assignment:
    """Anneal the times for the loads and assign anew at those times, for as long as that pays.

    Annealing seldom frees a unit by itself here, but it shortens the lows in the stocks, which the assignment uses.
    """
    effort, seed, last_gain = replace(BRIEF, fewest_dives=2), 0, 0
    while (
        seed < last_gain + TUNING.turns_of_patience and not deadline.passed and not _is_close(best.schedule, best.bound)
    ):
        start = replace(best.schedule, trips=annealed(request.railway, best.schedule.trips, seed, deadline))
        seed += 1
        with suppress(NoPlanError):  # annealing heeds no rule but the windows and the transfers
            found = assign(
                replace(_improving(request, start).in_part(), runs=start.runs, effort=effort), deadline
            ).schedule
            if rank(found)[0] < rank(best.schedule)[0] * (1 - SEARCH_TUNING.notable_gain):
                best, last_gain = replace(best, schedule=found), seed
    return best


def _on_grid(request: Request, step: int, deadline: Deadline) -> Assignment:
    log.info("re-timing: a grid of %d minutes", step)
    runs = grid_runs(request.railway, step, request.start.runs if request.start else ())
    found = assign(replace(request if step == 1 else request.in_part(), runs=runs), deadline)
    # Short of time, the search may not get to read its start.
    if request.start and rank(request.start)[0] < rank(found.schedule)[0] and not request.before:
        found = replace(found, schedule=request.start)
    return replace(found, method=f"{found.method} on a {step}-minute grid")


def _improving(request: Request, start: Schedule) -> Request:
    return replace(request.with_plan_in_hand(), start=start)


def _optimistic(request: Request, step: int) -> Choices:
    return replace(request, runs=optimistic_runs(request.railway, step))


def _unproved(error: NoPlanError) -> NoPlanError:
    """What a coarse grid rules out may be possible between its steps."""
    return NoPlanError([cause for cause in error.causes if cause.kind in ("memory", "transfer")], proved=False)


def _is_close(schedule: Schedule, bound: Bound) -> bool:
    return schedule.objective <= bound.value * (1 + schedule.railway.settings.assignment.target_gap)
