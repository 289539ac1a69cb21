"""Rotations as plan tables, with each type's own cheapest stops."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np
import polars as pl

from railplan.planning.fleet.routing.connections import rotations_in, waits_of
from railplan.planning.fleet.routing.legs import ranges_of
from railplan.planning.fleet.routing.routed import Routed
from railplan.planning.fleet.routing.stops import cheapest_stops
from railplan.planning.fleet.routing.through import Coupled
from railplan.planning.railway.consist import Consist, UnitType
from railplan.planning.railway.schedule import Schedule, Seat, Trip, usual_share

_ROTATIONS = {"rotation_id": int, "type_id": str, "units": int, "consist_rotation_id": int}
_LEGS = {"rotation_id": int, "seq": int, "movement_id": int, "departure_minute": int}
_POSITIONS = {"movement_id": int, "position": int, "type_id": str, "rotation_id": int, "seq": int}
_FLAGS = dict.fromkeys(("active", "fuel", "service"), bool)


def rotation_tables(
    schedule: Schedule, routeds: Sequence[Routed], orders: Sequence[Sequence[Coupled]]
) -> tuple[dict[str, pl.DataFrame], float]:
    """The tables `rotations`, `rotation_legs` and `positions`, and the cost of the fuel and service stops."""
    steps_at: dict[tuple[Consist, Seat], list[tuple[str, int, int]]] = defaultdict(list)
    rotations: list[tuple[int, str, int, int]] = []
    rows: list[tuple[int, int, int, int, bool, bool, bool]] = []
    upkeep_cost, consist_rotation_id = 0.0, 0
    for routed in routeds:
        legs, is_active = routed.commodity.legs, routed.commodity.is_active.tolist()
        trips, steps = legs.trip.tolist(), (legs.busy_minutes + waits_of(legs, routed.connections)).tolist()
        seats = routed.commodity.seats if orders else []
        for rotation in rotations_in(routed.connections):
            earliest = int(np.argmin(legs.needed[rotation]))
            rotation, consist_rotation_id = rotation[earliest:] + rotation[:earliest], consist_rotation_id + 1
            *needed, lap_end = accumulate((steps[leg] for leg in rotation), initial=int(legs.needed[rotation[0]]))
            for unit, count in Counter(routed.commodity.consist.units).items():
                (fuel, service), cost = _stops(schedule, routed, rotation, unit)
                upkeep_cost += count * cost
                for position in range(count):
                    rotation_id = len(rotations) + 1
                    rotations.append(
                        (rotation_id, unit.type_id, (lap_end - needed[0]) // legs.cycle_minutes, consist_rotation_id)
                    )
                    for seq, leg in enumerate(rotation if orders else (), start=1):
                        steps_at[routed.commodity.consist, seats[leg]].append((unit.type_id, rotation_id, seq))
                    rows += [
                        (
                            rotation_id,
                            seq,
                            trips[leg] + 1,
                            minute + int(legs.minutes_before[leg]),
                            is_active[leg] and _works(schedule.trips[trips[leg]], unit, position),
                            leg in fuel,
                            leg in service,
                        )
                        for seq, (leg, minute) in enumerate(zip(rotation, needed, strict=True), start=1)
                    ]
    return {
        "rotations": pl.DataFrame(rotations, schema=_ROTATIONS, orient="row"),
        "rotation_legs": pl.DataFrame(rows, schema=_LEGS | _FLAGS, orient="row"),
        "positions": _positions(orders, steps_at),
    }, upkeep_cost


def _positions(
    orders: Sequence[Sequence[Coupled]], steps_at: Mapping[tuple[Consist, Seat], Sequence[tuple[str, int, int]]]
) -> pl.DataFrame:
    rows = []
    for movement_id, order in enumerate(orders, start=1):
        steps = (step for c in order for step in steps_at[c.commodity, c.seat][:: -1 if c.is_turned else 1])
        rows += [(movement_id, position, *step) for position, step in enumerate(steps, start=1)]
    return pl.DataFrame(rows, schema=_POSITIONS, orient="row")


def _works(trip: Trip, unit: UnitType, position: int) -> bool:
    """Where only a part of a consist works, that is the first of each type's units."""
    return trip.active is not None and position < trip.active.counts[unit.type_id]


def connection_consistency(schedule: Schedule, routeds: Sequence[Routed]) -> float:
    """The share of runs whose active units come from the trains that most often supply that train."""
    suppliers: dict[int, set[object]] = defaultdict(set)
    for routed in routeds:
        trips, active = routed.commodity.legs.trip, np.flatnonzero(routed.commodity.is_active)
        for trip, before in zip(
            trips[active].tolist(), trips[routed.connections.predecessor[active]].tolist(), strict=True
        ):
            suppliers[trip].add(schedule.trips[before].movement.service)
    runs = ((schedule.trips[trip].movement.run, frozenset(services)) for trip, services in suppliers.items())
    return usual_share((run[0], services) for run, services in runs if run)


def _stops(schedule: Schedule, routed: Routed, rotation: Sequence[int], unit: UnitType) -> tuple[list[set[int]], float]:
    """The legs after which the unit fuels and those after which it is serviced, and the cost."""
    if not routed.commodity.has_range:
        return [set(), set()], 0
    legs = routed.commodity.legs._replace(ranges=ranges_of(Consist((unit,))))
    fuel, service = (set(cheapest_stops(legs, routed.connections, rotation[0], kind)[1].tolist()) for kind in range(2))
    cost = float(legs.stop_cost[1, sorted(service)].sum())
    if fuel:
        start, distance = 1 + next(at for at, leg in enumerate(rotation) if leg in fuel), 0.0
        for leg in (*rotation[start:], *rotation[:start]):
            distance += legs.distance[leg]
            if leg in fuel:
                station = schedule.railway.stations[schedule.trips[legs.trip[leg]].movement.service.destination]
                cost, distance = cost + distance * unit.fuel_per_distance * station.fuel_price, 0
    return [fuel, service], cost
