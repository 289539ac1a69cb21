"""The three stages of routing. Commodities are independent, so each stage spreads them over the workers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from railplan.core.deadline import Deadline
from railplan.core.errors import Cause
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.planning.fleet.network.feedback import Feedback, Mark
from railplan.planning.fleet.routing.connections import connect_in_order
from railplan.planning.fleet.routing.decomposition import Decomposition, decompose
from railplan.planning.fleet.routing.detours import add_detours
from railplan.planning.fleet.routing.faults import faults_of, marks_of, order_faults
from railplan.planning.fleet.routing.legs import Commodity, commodities_of
from railplan.planning.fleet.routing.pairing import exchange_formations
from railplan.planning.fleet.routing.pinning import commodities_in, load_of
from railplan.planning.fleet.routing.routed import Routed, as_scheduled, connect, finish, units_in, with_connections
from railplan.planning.fleet.routing.seats import exchange_seats
from railplan.planning.fleet.routing.strings import Strings, strings_of
from railplan.planning.fleet.routing.tables import connection_consistency, rotation_tables
from railplan.planning.fleet.routing.through import Coupled, train_orders
from railplan.planning.railway.movement import Run
from railplan.planning.railway.schedule import Schedule, assignments_table, movements_table
from railplan.planning.railway.user_check import broken_user_rows

DETOURS_PER_STRETCH_IN_EACH_TURN = (1, 1, 15)
MOST_PAIRING_TURNS = 3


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
    rates = [(railway.ownership_cost(consist) / consist.size + 1) / railway.cycle.minutes for consist in consists]
    parts = mapper(decompose, [(pool, rate, deadline) for pool, rate in zip(pools, rates, strict=True)])
    cost = sum(part.cost * consist.size for part, consist in zip(parts, consists, strict=True))
    used, left_over = sum(len(part.flows) for part in parts), sum(part.uncovered for part in parts)
    detail = f"{used:,} strings used, {left_over:,} legs left over"
    return StageResult("decompose_strings", "feasible", cost, detail=detail), parts


def build_rotations(
    assigned: Schedule, parts: Sequence[Decomposition], deadline: Deadline, mapper: Mapper
) -> tuple[StageResult, Routing]:
    flows, seed = iter(part.flows for part in parts), assigned.railway.settings.seed
    jobs = [
        (r, next(flows) if r.commodity.has_range else None, deadline.share(0.5), seed) for r in as_scheduled(assigned)
    ]
    schedule, routeds = assigned, mapper(connect, jobs)
    for _ in range(MOST_PAIRING_TURNS):
        paired = exchange_formations(schedule, routeds, deadline.share(0.5))
        if not (paired := paired or exchange_seats(schedule, routeds, deadline.share(0.5))):
            break
        schedule, routeds = paired[0], mapper(connect, [(r, None, deadline.share(0.5), seed) for r in paired[1]])
    marks = frozenset(mark for routed in routeds for mark in _marks(schedule, routed))
    schedule, routeds = _with_detours(schedule, routeds, deadline, mapper)
    routeds = mapper(finish, [(routed, deadline) for routed in routeds])
    units = units_in(routeds)
    schedule = replace(schedule, units_by_type=units, connections=())
    counts = {type_id: unit.count for type_id, unit in schedule.railway.fleet.items()}
    reserves = {
        key: units[key] - assigned.units_by_type.get(key, 0)
        for key, n in counts.items()
        if n is not None and units.get(key, 0) > n
    }
    orders, unordered = _orders(schedule, routeds)
    faults = [*faults_of(schedule, routeds), *order_faults(unordered), *broken_user_rows(schedule)]
    routing = Routing(schedule, routeds, faults, Feedback(marks, reserves))
    return _result(assigned, routing, orders), routing


def _orders(schedule: Schedule, routeds: Sequence[Routed]) -> tuple[list[list[Coupled]], list[Run]]:
    if not schedule.railway.continuations:
        return [], []
    loads = commodities_in([load_of(schedule.railway, trip) for trip in schedule.trips])
    return train_orders(with_connections(schedule, routeds), loads)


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
        again = mapper(
            connect, [(routeds[i], None, deadline.share(0.5), schedule.railway.settings.seed) for i in changed]
        )
        for index, routed in zip(changed, again, strict=True):
            routeds[index] = routed
    return schedule, routeds


def _with_ranges(schedule: Schedule) -> list[Commodity]:
    return [commodity for commodity in commodities_of(schedule) if commodity.has_range]


def _marks(schedule: Schedule, routed: Routed) -> list[Mark]:
    """Those of the stretches that are too long, or that would be without the units that routing has added."""
    quickest = Routed(routed.commodity, connect_in_order(routed.commodity.legs))
    return [*marks_of(schedule, routed), *(marks_of(schedule, quickest) if routed.count > quickest.count else ())]


def _result(assigned: Schedule, routing: Routing, orders: Sequence[Sequence[Coupled]]) -> StageResult:
    schedule, routeds = routing.schedule, routing.routeds
    tables, upkeep_cost = rotation_tables(schedule, routeds, orders)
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
