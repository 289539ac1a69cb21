"""Chooses departure times: the assignment model on a grid of copies of each run, and a bound from a second grid."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.planning.assignment.bound import relaxed_bound
from railplan.planning.assignment.problem import prepare
from railplan.planning.assignment.solve import Assignment, Request, assign
from railplan.planning.movement import Movement
from railplan.planning.railway import Railway
from railplan.planning.retiming.least_shift import with_least_shift
from railplan.planning.retiming.turn_model import solve_turn_model
from railplan.planning.retiming.windows import grid_runs, grid_shifts, optimistic_runs, shift_spans

STEPS_MINUTES = (1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 360, 720)
GRID_CHOICES = int(os.environ.get("GC", 60_000))
BOUND_CHOICES = int(os.environ.get("BC", 100_000))
"""A grid is the finest on which the model has about so many choices."""

MOST_CHOICES = 400_000
"""If even the coarsest grid has more, each run keeps the consist that it has at fixed times."""


def retime(request: Request, deadline: Deadline) -> Assignment:
    """`request.runs` are the timetable's, and `request.start` is the plan at those times if there is one."""
    railway = request.railway
    if railway.settings.assignment.method == "exact":
        assignment = _by_turn_model(request, deadline.share(0.9))
    else:
        assignment = _on_grid(request, deadline.share(0.95))
    return replace(assignment, schedule=with_least_shift(assignment.schedule, deadline))


def _by_turn_model(request: Request, deadline: Deadline) -> Assignment:
    runs, bound = solve_turn_model(request.railway, request.consists, deadline.share(0.8))
    assignment = assign(replace(request, runs=runs or request.runs), Deadline.after(max(10, deadline.seconds_left)))
    objective = assignment.schedule.objective
    return Assignment(assignment.schedule, min(bound, objective), bound >= objective * (1 - 1e-9), "turn model")


def _on_grid(request: Request, deadline: Deadline) -> Assignment:
    railway = request.railway
    problem = prepare(railway, request.runs, request.consists, replace(request.feedback, heeds_ranges=False))
    choices_per_run = (len(problem.options) + len(problem.rides)) / len(request.runs)
    copies = _copy_counter(railway)

    def finest_step(most_choices: int) -> int:
        return next(
            (step for step in STEPS_MINUTES if copies(step) * choices_per_run <= most_choices), STEPS_MINUTES[-1]
        )

    step, consists = finest_step(GRID_CHOICES), request.consists
    if request.start and copies(step) * choices_per_run > MOST_CHOICES:
        consists = {run: [consist] for run, consist in request.start.active_consists.items()}
    is_every_minute = step == 1
    bound = 0.0
    if not is_every_minute:
        runs: Sequence[Movement] = optimistic_runs(railway, finest_step(BOUND_CHOICES))
        bound = relaxed_bound(railway, runs, request.consists, deadline.share(0.3))
    try:
        effort = replace(request.effort, enough=bound)
        assignment = assign(replace(request, runs=grid_runs(railway, step), consists=consists, effort=effort), deadline)
    except NoPlanError as error:
        raise NoPlanError(error.causes, error.proved and is_every_minute) from None
    objective = assignment.schedule.objective
    bound = assignment.bound if is_every_minute else min(bound, objective)
    return Assignment(
        assignment.schedule, bound, math.isclose(bound, objective), f"{assignment.method} on a {step}-minute grid"
    )


def _copy_counter(railway: Railway) -> Callable[[int], int]:
    spans = [(shift_spans(train), len(train.days)) for train in railway.trains.values()]
    return lambda step: sum(len(grid_shifts(its_spans, step)) * days for its_spans, days in spans)
