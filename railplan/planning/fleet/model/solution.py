"""Between a model's values and a schedule of trips."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.network.light_chains import stay_minutes
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement, light_movement
from railplan.planning.railway.railway import LightMove, Railway
from railplan.planning.railway.schedule import Schedule, Trip
from railplan.planning.solver.highs import solve
from railplan.planning.solver.program import Program, Vector


def schedule_of(model: Model, values: Vector) -> Schedule:
    problem = model.problem
    worked = np.flatnonzero(values[model.columns("works")] > 0.5)
    active = dict(problem.options[option] for option in worked.tolist())
    idle: dict[int, list[Consist]] = {}
    riding = values[model.columns("rides")].round().astype(int)
    for ride in np.flatnonzero(riding).tolist():
        movement, commodity, _ = problem.rides[ride]
        idle.setdefault(movement, []).extend([commodity] * riding[ride])
    loads = [(problem.movements[m], active.get(m), idle.get(m, [])) for m in sorted(active.keys() | idle.keys())]
    units = {key: round(float(model.measure(f"units_of_{key}") @ values)) for key in problem.railway.fleet}
    return Schedule(problem.railway, trips_of(problem.railway, loads), {key: n for key, n in units.items() if n})


def trips_of(railway: Railway, loads: Sequence[tuple[Movement, Consist | None, Sequence[Consist]]]) -> list[Trip]:
    """Trains as they are, and light moves hop by hop, each made as often as its units need."""
    trips = []
    for movement, active, idle in loads:
        if active:
            trips.append(Trip(movement, active, tuple(sorted(idle))))
        else:
            trips += [Trip(hop, None, group) for hop in _hops(railway, movement) for group in _groups(idle, movement)]
    return trips


def values_of(model: Model, program: Program, schedule: Schedule, deadline: Deadline) -> Vector | None:
    """The schedule as a solution of the program, as nearly as the model can express it."""
    problem = model.problem
    trips = {(trip.movement.service, trip.movement.departure_minute): trip for trip in schedule.trips}
    made = [trips.get((movement.service, movement.departure_minute)) for movement in problem.movements]
    lower, upper = program.lower.copy(), program.upper.copy()
    works = np.array([bool((trip := made[m]) and trip.active == consist) for m, consist in problem.options])
    lower[model.columns("works")] = works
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
    if not isinstance(chain, LightMove) or not chain.hops:
        yield movement
        return
    minute = movement.departure_minute
    for hop, stay in zip(chain.hops, stay_minutes(railway, chain), strict=True):
        yield light_movement(railway, hop, minute)
        minute += hop.duration_minutes + stay


def _groups(consists: Sequence[Consist], movement: Movement) -> list[tuple[Consist, ...]]:
    """Pack the consists into moves of the permitted length, longest first."""
    groups: list[list[Consist]] = []
    for consist in sorted(consists, reverse=True):
        room = movement.service.max_units - consist.size
        group = next((group for group in groups if sum(member.size for member in group) <= room), None)
        if group is None:
            groups.append([consist])
        else:
            group.append(consist)
    return [tuple(sorted(group)) for group in groups]
