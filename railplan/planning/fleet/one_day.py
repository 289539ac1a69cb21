"""A timetable whose days are all alike is first planned as one day, and that day repeated."""

from collections import Counter, defaultdict
from dataclasses import replace

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.deadline import Deadline
from railplan.planning.fleet.assignment.bound import relaxed_bound
from railplan.planning.fleet.assignment.request import Assignment, Bound, Request
from railplan.planning.fleet.rounds import Round
from railplan.planning.fleet.routing.routed import with_connections
from railplan.planning.fleet.search.effort import Trace
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement, light_movement, timetabled_runs, train_movement
from railplan.planning.railway.railway import Railway, Train
from railplan.planning.railway.schedule import Connection, Schedule, Seat, staying_in
from railplan.planning.railway.through import through_trains
from railplan.planning.railway.windows import has_windows, optimistic_runs

BOUND_STEP_MINUTES = 15


def days_are_alike(railway: Railway) -> bool:
    timed = (*railway.trains.values(), *(move for move in railway.light_moves if move.departure is not None))
    days = railway.settings.cycle_days
    return days > 1 and not railway.user_rows and all(len(service.days) == days for service in timed)


def one_day(request: Request) -> Request:
    """A run of the day stays close to its train's most frequent consist."""
    cycle = request.railway
    railway = replace(
        cycle,
        settings=cycle.settings.model_copy(update={"cycle_days": 1}),
        trains={key: replace(train, days=(1,)) for key, train in cycle.trains.items()},
        light_moves=tuple(replace(move, days=(1,)) for move in cycle.light_moves),
    )
    usual: dict[str, Counter[Consist]] = defaultdict(Counter)
    for (train_id, _), consist in request.before.items():
        usual[train_id][consist] += 1
    return replace(
        request,
        railway=railway,
        runs=timetabled_runs(railway),
        consists={(key, 1): request.consists[key, 1] for key in railway.trains},
        before={(key, 1): counts.most_common(1)[0][0] for key, counts in usual.items()},
        allowance=replace(request.allowance, trace=Trace(_repeats(cycle), bounds_hold=False)),
    )


def bound_from_one_day(cycle: Railway, day: Request, deadline: Deadline) -> Bound:
    """The mean of a plan's days solves the day's linear program, so that program bounds the cycle's plans."""
    runs = optimistic_runs(day.railway, BOUND_STEP_MINUTES) if has_windows(cycle) else day.runs
    bound = relaxed_bound(replace(day, runs=runs), deadline, is_linear=True)
    return bound._replace(value=bound.value * _repeats(cycle))


def on_every_day(day: Round, cycle: Railway) -> Assignment:
    """A day's plan as an assignment for the cycle, with its connections."""
    schedule = _repeated(with_connections(day.routing.schedule, day.routing.routeds), cycle)
    return Assignment(schedule, Bound(), False, f"{day.assignment.method}, for one day", day.assignment.feedback)


def _repeated(day: Schedule, cycle: Railway) -> Schedule:
    railway = replace(cycle, regroups_consists=day.railway.regroups_consists)
    moves = dict(zip(day.railway.light_moves, cycle.light_moves, strict=True))
    days = range(cycle.settings.cycle_days)

    def later(movement: Movement, by_days: int) -> Movement:
        if isinstance(movement.service, Train):
            return train_movement(railway, cycle.trains[movement.service.train_id], 1 + by_days, movement.shift_minutes)
        return light_movement(railway, moves[movement.service], movement.departure_minute + by_days * MINUTES_PER_DAY)

    def seat_on(seat: Seat, midnight: int) -> Seat:
        return seat._replace(trip=midnight // MINUTES_PER_DAY * len(day.trips) + seat.trip)

    trips = [replace(trip, movement=later(trip.movement, by_days)) for by_days in days for trip in day.trips]
    connections = []
    links = {(link.arrival, link.departure[0]): link for link in through_trains(railway).links}
    for commodity, arrival, departure, idle_days, daily_link in day.connections:
        ready, needed = day.trips[arrival.trip].movement.ready_minute, day.trips[departure.trip].movement.needed_minute
        wait = day.railway.cycle.wait(ready, needed) + idle_days * MINUTES_PER_DAY
        if daily_link:
            wait = needed + daily_link.offset_minutes - ready
        for run_day, midnight in enumerate(cycle.cycle.midnights, start=1):
            onward_midnight = cycle.cycle.wait(needed, midnight + ready + wait)
            ends = seat_on(arrival, midnight), seat_on(departure, onward_midnight)
            link = daily_link and links[(daily_link.trains[0], run_day), daily_link.trains[1]]
            connections.append(Connection(commodity, *ends, 0 if link else cycle.cycle.laps(0, wait), link))
    return Schedule(railway, trips, day.units_by_type, connections, staying_in(connections))


def _repeats(cycle: Railway) -> int:
    """Costs and distances add up over the days, and units do not."""
    return 1 if cycle.settings.assignment.objective == "units" else cycle.settings.cycle_days
