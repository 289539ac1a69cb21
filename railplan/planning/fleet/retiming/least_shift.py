"""The least total shift, to the minute, that keeps a schedule's connections (after Aronsson et al.)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from railplan.core.deadline import Deadline
from railplan.planning.fleet.retiming.freedom import Freedom, Order
from railplan.planning.fleet.routing.connections import can_stop, connect_in_order, waits_of
from railplan.planning.fleet.routing.legs import NO_LIMIT, commodities_of
from railplan.planning.fleet.routing.routed import Routed, connect
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.windows import Span
from railplan.planning.solver.highs import solve
from railplan.planning.solver.statement import Statement, Terms, times

MOST_ROUNDS = 12


def with_least_shift(schedule: Schedule, deadline: Deadline) -> Schedule:
    """Move the trains back toward the timetable, connect them anew at those times, and repeat while that helps."""
    routeds = [
        connect((c, connect_in_order(c.legs) if c.has_range else None, deadline)) for c in commodities_of(schedule)
    ]
    for _ in range(MOST_ROUNDS):
        nearer = _nearest_times(schedule, routeds)
        if nearer.shift_minutes >= schedule.shift_minutes:
            break
        schedule = nearer
        # Connections that keep the ranges are too hard won to give up for first in, first out.
        if deadline.passed or any(routed.commodity.has_range for routed in routeds):
            break
        routeds = [connect((commodity, None, deadline)) for commodity in commodities_of(schedule)]
    return schedule


def _nearest_times(schedule: Schedule, routeds: Sequence[Routed]) -> Schedule:
    """Minimise Σ |shift| subject to: change[next] − change[leg] ≥ −slack of the connection, and the transfers.

    These are differences of two variables, so the linear program's solution is in whole minutes.
    """
    freedom, model = Freedom(schedule.railway, schedule.trips), Statement()
    changes = [_change(model, shift, span) for shift, span in zip(freedom.shifts, freedom.spans, strict=True)]
    for movement, group in zip(freedom.movements, freedom.group, strict=True):
        model.measure("shift", [(1 if movement.run else 1e-4, variable) for _, variable in changes[group].terms])
    for order in (*_connection_orders(freedom, routeds), *freedom.transfer_orders()):
        earlier, later = changes[order.earlier], changes[order.later]
        if earlier is not later:
            slack_minutes = order.slack_minutes + later.constant - earlier.constant
            model.at_most("keeps_order", earlier.terms + times(-1, later.terms), slack_minutes)
    compiled = model.compile()
    values = solve(replace(compiled.program, cost=compiled.measures["shift"]), Deadline()).values
    assert values is not None, "The present times are a solution."
    minutes = [
        constant + round(sum(sign * values[model.column_of(variable)] for sign, variable in terms))
        for terms, constant in changes
    ]
    return replace(schedule, trips=freedom.moved(minutes))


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
    """What keeps each connection, and the time for each stop that it allows."""
    for routed in routeds:
        legs, connections = routed.commodity.legs, routed.connections
        waits = waits_of(legs, connections).tolist()
        for leg, (following, wait) in enumerate(zip(connections.successor, waits, strict=True)):
            stay = wait + legs.minutes_after[leg] + legs.minutes_before[following]
            stops = [
                stay - legs.stop_minutes[k, leg]
                for k in range(2)
                if legs.ranges[k] < NO_LIMIT and can_stop(legs, connections, leg, k)
            ]
            yield Order(freedom.group[legs.trip[leg]], freedom.group[legs.trip[following]], int(min([wait, *stops])))
