"""The least total shift, to the minute, that keeps a schedule's connections (after Aronsson et al.)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.retiming.freedom import CLOCK, Freedom, Order
from railplan.planning.fleet.routing.connections import rotations_in, stays_of, waits_of
from railplan.planning.fleet.routing.routed import Routed, as_scheduled, connect, with_connections
from railplan.planning.fleet.routing.stays import Overflow, Stay, limited_stays, overflows
from railplan.planning.fleet.routing.stops import cheapest_stops
from railplan.planning.railway.schedule import Connection, Schedule
from railplan.planning.railway.windows import Span
from railplan.planning.solver.highs import solve
from railplan.planning.solver.statement import Statement, Terms, times

MOST_ROUNDS = 12
MOST_CAPACITY_ROUNDS = 40
LIGHT_MOVE_WEIGHT = 1e-4
"""A light move stays where it is unless a train gains by its moving."""


class Timing(NamedTuple):
    """The schedule at times that keep the `orders`; None if there are no such times."""

    schedule: Schedule | None
    freedom: Freedom
    orders: list[Order]


def with_least_shift(schedule: Schedule, deadline: Deadline) -> Schedule:
    """Move the trains back toward the timetable, connect them anew at those times, and repeat while that helps."""
    seed = schedule.railway.settings.seed
    for _ in range(MOST_ROUNDS):
        if deadline.passed or not schedule.shift_minutes:
            break
        routeds = [connect((routed, None, deadline, seed)) for routed in as_scheduled(schedule)]
        nearer = nearest_times(schedule, routeds, deadline).schedule
        if nearer is None or nearer.shift_minutes >= schedule.shift_minutes:
            break
        schedule = nearer
    return schedule


def nearest_times(schedule: Schedule, routeds: Sequence[Routed], deadline: Deadline) -> Timing:
    """The times nearest to the timetable at which the connections, the stops, the transfers and the capacities hold.

    Capacity adds an order only where it is exceeded: one of the units there must leave in time, as it does now.
    """
    freedom, stays = Freedom(schedule.railway, schedule.trips), limited_stays(schedule, routeds)
    orders = [*_connection_orders(freedom, routeds), *freedom.timetable_orders()]
    for _ in range(MOST_CAPACITY_ROUNDS):
        if (changes := _least_changes(freedom, orders, deadline)) is None:
            break
        moved = {key: [_moved(freedom, stay, changes) for stay in its_stays] for key, its_stays in stays.items()}
        if not (found := list(overflows(schedule.railway, moved))):
            return Timing(_at_new_times(with_connections(schedule, routeds), freedom, changes), freedom, orders)
        fresh = {_making_room(freedom, overflow, stays[overflow.station_id], changes) for overflow in found}
        if None in fresh:
            break
        orders += sorted(filter(None, fresh))
    return Timing(None, freedom, orders)


def _least_changes(freedom: Freedom, orders: Sequence[Order], deadline: Deadline) -> list[int] | None:
    """Minimise Σ |shift| subject to change[earlier] − change[later] ≤ slack for each order.

    These are differences of two variables, so the linear program's solution is in whole minutes.
    """
    model = Statement()
    changes = [_change(model, shift, span) for shift, span in zip(freedom.shifts, freedom.spans, strict=True)]
    changes.append(_Change([], 0))  # the clock
    for movement, group in zip(freedom.movements, freedom.group, strict=True):
        model.measure("shift", [(1 if movement.run else LIGHT_MOVE_WEIGHT, v) for _, v in changes[group].terms])
    for order in orders:
        earlier, later = changes[order.earlier], changes[order.later]
        if earlier is not later:
            slack_minutes = order.slack_minutes + later.constant - earlier.constant
            model.at_most("keeps_order", earlier.terms + times(-1, later.terms), slack_minutes)
        elif order.slack_minutes < 0:
            return None
    compiled = model.compile()
    outcome = solve(replace(compiled.program, cost=compiled.measures["shift"]), deadline)
    if (values := outcome.values) is None or not outcome.is_optimal:
        return None
    return [constant + round(sum(s * values[model.column_of(v)] for s, v in terms)) for terms, constant in changes]


class _Change(NamedTuple):
    """How much later a group leaves than it does now."""

    terms: Terms
    constant: int


def _change(model: Statement, shift: int, span: Span) -> _Change:
    """The variables are later and earlier than the shift in the span that is nearest to the timetable."""
    nearest = min(max(0, span.first), span.last)
    later, earlier = (
        model.variable("shifts", room, integer=False) for room in (span.last - nearest, nearest - span.first)
    )
    return _Change([(1, later), (-1, earlier)], nearest - shift)


def _connection_orders(freedom: Freedom, routeds: Sequence[Routed]) -> Iterator[Order]:
    """What keeps each connection, and enough of the stops: those with the most time to spare."""
    for routed in routeds:
        legs, connections = routed.commodity.legs, routed.connections
        slack, spare = waits_of(legs, connections), stays_of(legs, connections) - legs.stop_minutes
        tightness = np.where(spare < slack, 1 / (1 + np.maximum(spare, 0)), 0)
        by_tightness = legs._replace(stop_cost=tightness, stop_cost_per_distance=np.zeros_like(tightness))
        for rotation in rotations_in(connections) if tightness.any() and routed.commodity.has_range else ():
            for kind in range(2):
                stops = cheapest_stops(by_tightness, connections, rotation[0], kind)[1]
                slack[stops] = np.minimum(slack[stops], spare[kind, stops])
        for ends in np.transpose((legs.trip, legs.trip[connections.successor], slack)).tolist():
            yield freedom.order(*ends)


def _moved(freedom: Freedom, stay: Stay, changes: Sequence[int]) -> Stay:
    earlier, later, minutes = freedom.order(stay.arrival, stay.departure, stay.minutes)
    start_minute = stay.start_minute + changes[earlier]
    return stay._replace(start_minute=start_minute, minutes=minutes + changes[later] - changes[earlier])


def _making_room(freedom: Freedom, overflow: Overflow, stays: Sequence[Stay], changes: Sequence[int]) -> Order | None:
    """Of the units that stand there together, the first to leave goes before the last comes, or before the limit
    starts; or the last comes after it ends. None if the schedule's own times allow for none of these."""
    cycle, movements = freedom.railway.cycle, freedom.movements
    comings, goings = [], []
    for stay in (stay for stay in stays if stay.part_of(overflow.limit.stock)):
        moved = _moved(freedom, stay, changes)
        for since in range(cycle.wait(moved.start_minute, overflow.minute), moved.minutes, cycle.minutes):
            # Both at their earliest, in minutes from the overflow.
            coming = -since - changes[freedom.group[stay.arrival]]
            comings.append((coming + movements[stay.arrival].leeway_minutes, coming, freedom.group[stay.arrival]))
            goings.append(
                (coming + stay.minutes - movements[stay.departure].leeway_minutes, freedom.group[stay.departure])
            )
    (latest_coming, coming, comer), (going, goer) = max(comings), min(goings)
    starts, ends = overflow.limit.around(overflow.minute)
    if going <= latest_coming:
        return Order(goer, comer, coming - going)
    if going <= starts:
        return Order(goer, CLOCK, int(starts) - going)
    return Order(CLOCK, comer, coming - int(ends)) if latest_coming >= ends else None


def _at_new_times(schedule: Schedule, freedom: Freedom, changes: Sequence[int]) -> Schedule:
    """A wait that grows or shrinks past a whole cycle is still the same wait."""
    cycle, movements = schedule.railway.cycle, freedom.movements

    def moved(connection: Connection) -> Connection:
        if connection.link:
            return connection
        arrival, departure = connection.arrival.trip, connection.departure.trip
        wait = cycle.wait(movements[arrival].ready_minute, movements[departure].needed_minute)
        earlier, later, wait = freedom.order(arrival, departure, wait)
        laps = cycle.laps(0, wait + changes[later] - changes[earlier])
        return connection._replace(idle_cycles=connection.idle_cycles + laps)

    return replace(schedule, trips=freedom.moved(changes), connections=list(map(moved, schedule.connections)))
