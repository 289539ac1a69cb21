"""The three stages of routing. Commodities are independent, so each stage spreads them over the workers."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.deadline import Deadline
from railplan.core.errors import Cause
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.planning.fleet.network.feedback import Feedback, Mark, lane_of
from railplan.planning.fleet.routing.connections import connect_in_order, waits_of
from railplan.planning.fleet.routing.decomposition import Decomposition, decompose
from railplan.planning.fleet.routing.detours import add_detours
from railplan.planning.fleet.routing.legs import Commodity, commodities_of
from railplan.planning.fleet.routing.routed import Routed, connect, finish
from railplan.planning.fleet.routing.strings import Strings, strings_of
from railplan.planning.fleet.routing.tables import connection_consistency, rotation_tables
from railplan.planning.railway.schedule import Schedule, assignments_table, movements_table

DETOURS_PER_STRETCH_IN_EACH_TURN = (1, 1, 15)
MOST_MARKS_AROUND_A_ROTATION = 50


@dataclass(frozen=True)
class Routing:
    """`schedule` has the detours and the units that the rotations need. With `faults` it is no valid plan."""

    schedule: Schedule
    routeds: Sequence[Routed]
    faults: Sequence[Cause]
    feedback: Feedback


def enumerate_strings(schedule: Schedule, deadline: Deadline, mapper: Mapper) -> tuple[StageResult, list[Strings]]:
    pools = mapper(strings_of, [(commodity.legs, deadline) for commodity in _with_ranges(schedule)])
    fuel, service = sum(pool.fuel_string_count for pool in pools), sum(len(pool.strings) for pool in pools)
    detail = f"{fuel:,} fuel strings, {service:,} service strings, {sum(pool.priced for pool in pools):,} priced in"
    return StageResult("enumerate_strings", detail=detail), pools


def decompose_strings(
    schedule: Schedule, pools: Sequence[Strings], deadline: Deadline, mapper: Mapper
) -> tuple[StageResult, list[Decomposition]]:
    railway, consists = schedule.railway, [commodity.consist for commodity in _with_ranges(schedule)]
    # Waiting must count for something even where ownership is free.
    rates = [(railway.ownership_cost(consist) / consist.size + 1) / railway.cycle_minutes for consist in consists]
    parts = mapper(decompose, [(pool, rate, deadline) for pool, rate in zip(pools, rates, strict=True)])
    cost = sum(part.cost * consist.size for part, consist in zip(parts, consists, strict=True))
    used, left_over = sum(len(part.flows) for part in parts), sum(part.uncovered for part in parts)
    detail = f"{used:,} strings used, {left_over:,} legs left over"
    return StageResult("decompose_strings", "feasible", cost, detail=detail), parts


def build_rotations(
    assigned: Schedule, parts: Sequence[Decomposition], deadline: Deadline, mapper: Mapper
) -> tuple[StageResult, Routing]:
    flows = iter(part.flows for part in parts)
    jobs = [(c, next(flows) if c.has_range else None, deadline.share(0.5)) for c in commodities_of(assigned)]
    schedule, routeds = assigned, mapper(connect, jobs)
    marks = frozenset(mark for routed in routeds for mark in _marks(schedule, routed))
    schedule, routeds = _with_detours(schedule, routeds, deadline, mapper)
    routeds = mapper(finish, [(routed, deadline) for routed in routeds])
    units: Counter[str] = Counter()
    for routed in routeds:
        units.update({type_id: routed.count * count for type_id, count in routed.commodity.consist.counts.items()})
    schedule = replace(schedule, units_by_type=dict(sorted(units.items())))
    counts = {type_id: unit.count for type_id, unit in schedule.railway.fleet.items()}
    reserves = {
        key: units[key] - assigned.units_by_type.get(key, 0)
        for key, n in counts.items()
        if n is not None and units[key] > n
    }
    faults = [*_range_faults(schedule, routeds), *_fleet_faults(schedule), *_capacity_faults(schedule, routeds)]
    routing = Routing(schedule, routeds, faults, Feedback(marks, reserves))
    return _result(assigned, routing), routing


def _with_detours(
    schedule: Schedule, routeds: list[Routed], deadline: Deadline, mapper: Mapper
) -> tuple[Schedule, list[Routed]]:
    """Exchanges after one detour often save others. But they gather what is left into few, very long stretches, so
    the last turn adds detours until none helps."""
    for most_detours in DETOURS_PER_STRETCH_IN_EACH_TURN:
        before = routeds
        for _ in range(most_detours):
            if (amended := add_detours(schedule, routeds)) is None:
                break
            schedule, routeds = amended
        if routeds is before:
            break
        changed = [index for index, routed in enumerate(routeds) if routed is not before[index]]
        again = mapper(connect, [(routeds[i].commodity, routeds[i].connections, deadline.share(0.5)) for i in changed])
        for index, routed in zip(changed, again, strict=True):
            routeds[index] = routed
    return schedule, routeds


def _with_ranges(schedule: Schedule) -> list[Commodity]:
    return [commodity for commodity in commodities_of(schedule) if commodity.has_range]


def _marks(schedule: Schedule, routed: Routed) -> Iterator[Mark]:
    """The way along each stretch that is too long, or that would be without the units that routing has added."""
    quickest = Routed(routed.commodity, connect_in_order(routed.commodity.legs))
    for rotations in (routed, quickest) if routed.count > quickest.count else (routed,):
        for upkeep, stretch, has_stop in rotations.long_stretches():
            trips, used = routed.commodity.legs.trip[stretch].tolist(), 0.0
            for trip in trips if has_stop else itertools.islice(itertools.cycle(trips), MOST_MARKS_AROUND_A_ROTATION):
                lane = lane_of(schedule.trips[trip].movement.service)
                if used + lane.distance <= routed.commodity.consist.ranges[upkeep] and used:
                    yield Mark(upkeep, lane, used)
                used += lane.distance


def _range_faults(schedule: Schedule, routeds: Sequence[Routed]) -> Iterator[Cause]:
    for routed in routeds:
        consist, legs = routed.commodity.consist, routed.commodity.legs
        for upkeep, stretch, has_stop in routed.long_stretches():
            movements = [schedule.trips[trip].movement for trip in legs.trip[stretch]]
            trains = tuple(dict.fromkeys(movement.run[0] for movement in movements if movement.run))
            stations = dict.fromkeys(movement.service.destination for movement in movements[: -1 if has_stop else None])
            distance = f"runs {legs.distance[stretch].sum():,.0f} of its {consist.ranges[upkeep]:,.0f} range without"
            where = ", ".join(trains) or "light moves"
            yield Cause(
                "range",
                trains,
                f"On {where}, {consist} {distance if has_stop else 'never gets'} {upkeep}.",
                f"Offer {upkeep} at {' or '.join(stations)}, or a light move from there to a station that has it.",
            )


def _fleet_faults(schedule: Schedule) -> Iterator[Cause]:
    for type_id, units in schedule.units_by_type.items():
        count = schedule.railway.fleet[type_id].count
        if count is not None and units > count:
            message = f"With fuel and service stops, the rotations need {units} {type_id}, and the fleet has {count}."
            yield Cause("fleet", (type_id,), message, f"Add {units - count} {type_id}.")


def _capacity_faults(schedule: Schedule, routeds: Sequence[Routed]) -> Iterator[Cause]:
    """Units that stay longer for their stops can overfill a station."""
    railway, cycle = schedule.railway, schedule.railway.cycle_minutes
    standing = {key: np.zeros(cycle, dtype=int) for key, station in railway.stations.items() if station.capacity}
    for routed in routeds if standing else ():
        legs = routed.commodity.legs
        stays = (
            legs.minutes_after + waits_of(legs, routed.connections) + legs.minutes_before[routed.connections.successor]
        )
        for trip, stay in zip(legs.trip, stays, strict=True):
            movement = schedule.trips[trip].movement
            if movement.service.destination in standing:
                minutes = (movement.arrival_minute + np.arange(stay)) % cycle
                np.add.at(standing[movement.service.destination], minutes, routed.commodity.consist.size)
    for station_id, units in standing.items():
        peaks = units.reshape(-1, MINUTES_PER_DAY).max(axis=0)
        for span in railway.stations[station_id].capacity:
            peak = max(int(peak) for minute, peak in enumerate(peaks) if minute in span)
            if peak > span.value:
                message = f"With fuel and service stops, {peak} units stand at {station_id}, which holds {span.value}."
                yield Cause("capacity", (station_id,), message, f"Raise its max_units to {peak}.")


def _result(assigned: Schedule, routing: Routing) -> StageResult:
    schedule, routeds = routing.schedule, routing.routeds
    tables, upkeep_cost = rotation_tables(schedule, routeds)
    idle = sum(len(trip.idle) for trip in schedule.trips) - sum(len(trip.idle) for trip in assigned.trips)
    detail = f"{len(tables['rotations']):,} rotations of {schedule.units:,} units"
    if any(routed.commodity.has_range for routed in routeds):
        detail += f"; fuel and service added {schedule.units - assigned.units} units and {idle} idle rides"
    return StageResult(
        "build_rotations",
        "done",
        schedule.objective,
        detail=detail,
        tables={
            "movements": movements_table(schedule.trips),
            "assignments": assignments_table(schedule.trips),
            **tables,
        },
        figures={
            "units": schedule.units,
            "fleet_cost": round(schedule.fleet_cost, 2),
            "fuel_service_cost": round(upkeep_cost, 2),
            "unit_distance": schedule.unit_distance,
            "consistency": schedule.consistency,
            "connection_consistency": connection_consistency(schedule, routeds),
            "range_violations": sum(fault.kind == "range" for fault in routing.faults),
        },
    )
