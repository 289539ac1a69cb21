"""Chooses departure times: the assignment model on a grid of copies of each run, and a bound from a second grid."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.planning.fleet.assignment.bound import branched_bound, relaxed_bound
from railplan.planning.fleet.assignment.solve import Assignment, Request, assign, smallest_consists_flow
from railplan.planning.fleet.figures import rank
from railplan.planning.fleet.network.problem import prepare
from railplan.planning.fleet.retiming.anneal import annealed
from railplan.planning.fleet.retiming.least_shift import with_least_shift
from railplan.planning.fleet.retiming.rounded_loads import by_rounded_loads
from railplan.planning.fleet.retiming.turn_model import solve_turn_model
from railplan.planning.fleet.search.effort import BRIEF
from railplan.planning.fleet.search.lns import NOTABLE_GAIN
from railplan.planning.railway.railway import Railway
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.windows import grid_runs, grid_shifts, optimistic_runs, shift_spans

STEPS_MINUTES = (1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 360, 720)
GRIDS = ((6_000, 15, 50_000), (20_000, 5, 120_000))
"""For each grid in turn: up to so many choices it is as fine as can be; past that it has this step, or a coarser one
that keeps it within the last number of choices."""

MOST_CHOICES = 400_000
"""If even the coarsest grid has more, each run keeps the consist that it has at fixed times."""

TURNS_OF_PATIENCE = 3
WORTH_A_FINER_BOUND = 0.015
"""The gap past which the bound is computed again on the finer grid."""


def retime(request: Request, deadline: Deadline) -> Assignment:
    """`request.runs` are the timetable's, and `request.start` is the plan at those times if there is one."""
    try:
        if request.railway.settings.assignment.method == "exact":
            assignment = _by_turn_model(request, deadline.share(0.9))
        else:
            assignment = _on_grids(request, deadline.share(0.95))
    except NoPlanError:
        if request.start is None:
            raise
        return Assignment(request.start, 0, False, "keeping the timetable", request.feedback)
    return replace(assignment, schedule=with_least_shift(assignment.schedule, deadline))


def _by_turn_model(request: Request, deadline: Deadline) -> Assignment:
    runs, bound = solve_turn_model(request.railway, request.consists, deadline.share(0.8))
    if runs is None and request.start is None:
        return _on_grids(request, deadline)  # which can say why there is no plan
    assignment = assign(replace(request, runs=runs or request.runs), Deadline.after(max(10, deadline.seconds_left)))
    objective = assignment.schedule.objective
    return replace(assignment, bound=min(bound, objective), is_optimal=bound >= objective - 1e-6, method="turn model")


def _on_grids(request: Request, deadline: Deadline) -> Assignment:
    railway = request.railway
    problem = prepare(railway, request.runs, request.consists, replace(request.feedback, heeds_ranges=False))
    choices_per_run = (len(problem.options) + len(problem.rides)) / len(request.runs)
    copies = _copy_counter(railway)

    def finest_step(most_choices: int) -> int:
        return next(
            (step for step in STEPS_MINUTES if copies(step) * choices_per_run <= most_choices), STEPS_MINUTES[-1]
        )

    steps = sorted({min(finest_step(few), max(step, finest_step(many))) for few, step, many in GRIDS}, reverse=True)
    if steps[-1] > 1 and request.start and smallest_consists_flow(request):
        found, bound = _as_flows(request, request.start, steps[0], deadline)
    else:
        keeps_consists = copies(steps[0]) * choices_per_run > MOST_CHOICES
        found, bound = _grid_by_grid(request, steps, keeps_consists, deadline.share(1 if steps[-1] == 1 else 0.8))
        found = found if steps[-1] == 1 else _by_turns(request, found, bound, deadline)
    objective = found.schedule.objective
    return replace(found, bound=min(bound, objective), is_optimal=math.isclose(min(bound, objective), objective))


def _as_flows(request: Request, start: Schedule, step: int, deadline: Deadline) -> tuple[Assignment, float]:
    """Annealing works to the minute, so a finer grid would add nothing, and the time goes to the bound instead."""
    relaxed = request.railway, optimistic_runs(request.railway, step), request.consists
    bound = relaxed_bound(*relaxed, deadline.share(0.2))
    start = by_rounded_loads(request, start, grid_runs(request.railway, step), bound, deadline.share(0.45))
    if request.effort.uses_all_time and deadline.seconds_left < math.inf and not _is_close(start, bound):
        bound = max(bound, branched_bound(*relaxed, deadline.share(0.7)))
    effort = replace(request.effort, enough=bound, rows_to_dive=0, fewest_dives=0)
    return _on_grid(replace(request, start=start, effort=effort), step, deadline), bound


def _grid_by_grid(
    request: Request, steps: Sequence[int], keeps_consists: bool, deadline: Deadline
) -> tuple[Assignment, float]:
    """A coarse grid first, and a finer one from its plan if a gap is left."""
    railway, consists = request.railway, request.consists
    if request.start and keeps_consists:
        consists = {run: [consist] for run, consist in request.start.active_consists.items()}
    best, bound = None, 0.0
    for step in steps:
        is_last = step == steps[-1]
        allowed = deadline if is_last else deadline.share(0.6)
        if step > 1 and (best is None or best.schedule.objective > bound + WORTH_A_FINER_BOUND * bound):
            bound = max(
                bound, relaxed_bound(railway, optimistic_runs(railway, step), request.consists, allowed.share(0.3))
            )
        start = best.schedule if best else request.start
        effort = replace(request.effort, enough=bound)
        if not is_last:
            effort = replace(effort, patience=BRIEF.patience, closes=False, uses_all_time=False)
        try:
            best = _on_grid(replace(request, consists=consists, start=start, effort=effort), step, allowed)
        except NoPlanError as error:
            if is_last and best is None:
                raise NoPlanError(error.causes, error.proved and step == 1) from None
            continue
        bound = best.bound if step == 1 else bound
        if _is_close(best.schedule, bound) or deadline.passed:
            break
    assert best is not None
    return best, bound


def _by_turns(request: Request, best: Assignment, bound: float, deadline: Deadline) -> Assignment:
    """Anneal the times for the loads and assign anew at those times, for as long as that pays.

    Annealing seldom frees a unit by itself here, but it shortens the lows in the stocks, which the assignment uses.
    """
    effort, seed, last_gain = replace(BRIEF, fewest_dives=2), 0, 0
    while seed < last_gain + TURNS_OF_PATIENCE and not deadline.passed and not _is_close(best.schedule, bound):
        start = replace(best.schedule, trips=annealed(request.railway, best.schedule.trips, seed, deadline))
        seed += 1
        with suppress(NoPlanError):  # annealing heeds no rule but the windows and the transfers
            found = assign(replace(request, runs=start.runs, start=start, effort=effort), deadline).schedule
            if rank(found)[0] < rank(best.schedule)[0] * (1 - NOTABLE_GAIN):
                best, last_gain = replace(best, schedule=found), seed
    return best


def _on_grid(request: Request, step: int, deadline: Deadline) -> Assignment:
    runs = grid_runs(request.railway, step, request.start.runs if request.start else ())
    found = assign(replace(request, runs=runs), deadline)
    # Short of time, the search may not get to read its start.
    if request.start and rank(request.start)[0] < rank(found.schedule)[0] and not request.before:
        found = replace(found, schedule=request.start)
    return replace(found, method=f"{found.method} on a {step}-minute grid")


def _is_close(schedule: Schedule, bound: float) -> bool:
    return schedule.objective <= bound * (1 + schedule.railway.settings.assignment.target_gap)


def _copy_counter(railway: Railway) -> Callable[[int], int]:
    spans = [(shift_spans(train), len(train.days)) for train in railway.trains.values()]
    return lambda step: sum(len(grid_shifts(its_spans, step)) * days for its_spans, days in spans)
