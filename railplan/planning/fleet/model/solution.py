"""Between a model's values and a schedule of trips."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.network.formations import in_listed_formations
from railplan.planning.fleet.network.problem import Option
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement, light_movement
from railplan.planning.railway.railway import LightChain, LightMove, Railway, Service
from railplan.planning.railway.schedule import Schedule, Trip
from railplan.planning.railway.through import Link
from railplan.planning.solver.highs import solve
from railplan.planning.solver.program import Program, Vector

Item = TypeVar("Item")
Load = tuple[Movement, Option | None, Sequence[Consist]]
"""A movement, the consist that works it, and the commodities that ride idle."""


def schedule_of(model: Model, values: Vector) -> Schedule:
    problem = model.problem
    idle: dict[int, list[Consist]] = {}
    riding = values[model.columns("rides")].round().astype(int)
    for ride in np.flatnonzero(riding).tolist():
        movement, commodity, _ = problem.rides[ride]
        idle.setdefault(movement, []).extend([commodity] * riding[ride])
    chosen = chosen_options(model, values)
    loads = [(problem.movements[m], chosen.get(m), idle.get(m, [])) for m in sorted(chosen.keys() | idle.keys())]
    staying: dict[Link, list[Consist]] = {}
    for (link, commodity, _), count in zip(problem.stayers, values[model.columns("stays_on")].round(), strict=True):
        staying.setdefault(link, []).extend([commodity] * int(count))
    return Schedule(problem.railway, trips_of(problem.railway, loads), units_of(model, values), staying=staying)


def chosen_options(model: Model, values: Vector) -> dict[int, Option]:
    """The option of each movement that is a run's chosen timing."""
    options = (model.problem.options[k] for k in np.flatnonzero(values[model.columns("works")] > 0.5).tolist())
    return {option.movement: option for option in options}


def units_of(model: Model, values: Vector) -> dict[str, int]:
    units = {key: round(float(model.measure(f"units_of_{key}") @ values)) for key in model.problem.railway.fleet}
    return {key: count for key, count in units.items() if count}


def trips_of(railway: Railway, loads: Sequence[Load]) -> list[Trip]:
    """Trains as they are, and light moves hop by hop, each made as often as its units need."""
    trips = []
    for movement, option, idle in loads:
        if option:
            whole = option.consist if option.consist != option.active else None
            trips.append(Trip(movement, option.active, tuple(sorted(idle)), whole))
        else:
            groups = packed(railway, movement.service, sorted(idle, reverse=True), lambda consist: consist)
            trips += [Trip(hop, None, tuple(sorted(group))) for hop in _hops(railway, movement) for group in groups]
    return trips


def packed(
    railway: Railway, move: Service, items: Sequence[Item], units: Callable[[Item], Consist]
) -> list[list[Item]]:
    """Share the items among the times that a move is made: in listed formations, or each in the first with room."""
    if railway.lists_formations and (formations := in_listed_formations(railway, move, list(map(units, items)))):
        left = list(items)
        return [[left.pop(list(map(units, left)).index(piece)) for piece in formation] for formation in formations]
    groups: list[list[Item]] = []
    for item in items:
        room = move.max_units - units(item).size
        group = next((group for group in groups if sum(units(other).size for other in group) <= room), None)
        if group is None:
            groups.append([item])
        else:
            group.append(item)
    return groups


def values_of(model: Model, program: Program, schedule: Schedule, deadline: Deadline) -> Vector | None:
    """The schedule as a solution of the program, as nearly as the model can express it."""
    problem = model.problem
    trips = {(trip.movement.service, trip.movement.departure_minute): trip for trip in schedule.trips}
    made = [trips.get((movement.service, movement.departure_minute)) for movement in problem.movements]
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[model.columns("works")] = [
        bool((trip := made[m]) and (trip.consists[0], trip.active) == (whole, part))
        for m, whole, part in problem.options
    ]
    for column, ride in enumerate(problem.rides, start=model.columns("rides").start):
        service, trip = problem.movements[ride.movement].service, made[ride.movement]
        # The times of any-time moves differ between models, so those are chosen anew.
        if not isinstance(service, LightMove) or service.departure is not None:
            upper[column] = min(upper[column], Counter(trip.idle if trip else ())[ride.commodity])
    return solve(
        replace(program, lower=lower, upper=upper), deadline, options={"mip_rel_gap": 1e-4, "mip_max_nodes": 20}
    ).values


def _hops(railway: Railway, movement: Movement) -> Iterator[Movement]:
    chain = movement.service
    if not isinstance(chain, LightChain):
        yield movement
        return
    minute = movement.departure_minute
    for hop, stay in zip(chain.hops, (*chain.stays_minutes, 0), strict=True):
        yield light_movement(railway, hop, minute)
        minute += hop.duration_minutes + stay
