"""The least total shift, to the minute, that keeps a schedule's connections (after Aronsson et al.)."""

from collections.abc import Sequence
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.planning.movement import Movement, light_movement, train_movement
from railplan.planning.railway import Railway, Train
from railplan.planning.retiming.windows import shift_spans
from railplan.planning.routing.connections import can_stop, connect_in_order, waits_of
from railplan.planning.routing.legs import NO_LIMIT, commodities_of
from railplan.planning.routing.routed import Routed, connect
from railplan.planning.schedule import Schedule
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
    railway, model = schedule.railway, Statement()
    movements = [trip.movement for trip in schedule.trips]
    changes = _changes(model, railway, movements)
    for commodity, connections in ((routed.commodity, routed.connections) for routed in routeds):
        legs = commodity.legs
        for leg, (following, wait) in enumerate(
            zip(connections.successor, waits_of(legs, connections).tolist(), strict=True)
        ):
            stay = wait + legs.minutes_after[leg] + legs.minutes_before[following]
            stops = [
                stay - legs.stop_minutes[k, leg]
                for k in range(2)
                if legs.ranges[k] < NO_LIMIT and can_stop(legs, connections, leg, k)
            ]
            _keep_order(model, changes[legs.trip[leg]], changes[legs.trip[following]], int(min([wait, *stops])))
    runs_of: dict[str, list[int]] = {}
    for index, movement in enumerate(movements):
        if movement.run:
            runs_of.setdefault(movement.run[0], []).append(index)
    for transfer in railway.transfers:
        for arrival in runs_of[transfer.from_train]:
            shunted = movements[arrival].arrival_minute + transfer.min_minutes
            spare, departure = min(
                ((movements[d].departure_minute - shunted) % railway.cycle_minutes, d)
                for d in runs_of[transfer.to_train]
            )
            if transfer.min_minutes + spare <= transfer.max_minutes:
                _keep_order(model, changes[arrival], changes[departure], spare)
                _keep_order(
                    model, changes[departure], changes[arrival], transfer.max_minutes - transfer.min_minutes - spare
                )
    compiled = model.compile()
    values = solve(replace(compiled.program, cost=compiled.measures["shift"]), Deadline()).values
    assert values is not None, "The present times are a solution."
    minutes = [
        offset + round(sum(sign * values[model.column_of(variable)] for sign, variable in terms))
        for terms, offset in changes
    ]
    return replace(
        schedule,
        trips=[
            replace(trip, movement=_moved(railway, trip.movement, by))
            for trip, by in zip(schedule.trips, minutes, strict=True)
        ],
    )


_Change = tuple[Terms, int]
"""How much later a movement leaves than it does now: an expression and a constant."""


def _changes(model: Statement, railway: Railway, movements: Sequence[Movement]) -> list[_Change]:
    shared: dict[object, _Change] = {}
    changes = []
    for index, movement in enumerate(movements):
        service = movement.service
        key = service if isinstance(service, Train) and railway.settings.retiming.same_every_day else index
        if key not in shared:
            first, last = _leeway(railway, movement)
            # Later and earlier than the shift in the span that is nearest to the timetable.
            nearest = min(max(0, first), last)
            later, earlier = (
                model.variable("shifts", room, integer=False) for room in (last - nearest, nearest - first)
            )
            shared[key] = [(1, later), (-1, earlier)], nearest - movement.shift_minutes
        model.measure("shift", [(1 if movement.run else 1e-4, variable) for _, variable in shared[key][0]])
        changes.append(shared[key])
    return changes


def _leeway(railway: Railway, movement: Movement) -> tuple[int, int]:
    """The shifts that change neither the running time, nor how full a station with limited room is."""
    service, shift = movement.service, movement.shift_minutes
    if railway.stations[service.origin].capacity or railway.stations[service.destination].capacity:
        return shift, shift
    if isinstance(service, Train):
        return next(span for span in shift_spans(service) if span.first <= shift <= span.last)
    return (-railway.cycle_minutes, railway.cycle_minutes) if service.departure is None else (0, 0)


def _keep_order(model: Statement, earlier: _Change, later: _Change, slack_minutes: int) -> None:
    if earlier is not later:
        model.at_most("keeps_order", earlier[0] + times(-1, later[0]), slack_minutes + later[1] - earlier[1])


def _moved(railway: Railway, movement: Movement, minutes: int) -> Movement:
    if isinstance(movement.service, Train):
        return train_movement(railway, movement.service, movement.day, movement.shift_minutes + minutes)
    return light_movement(railway, movement.service, movement.departure_minute + minutes)
