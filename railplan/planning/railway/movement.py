"""A train run or a light move at a definite time, and what it costs to put units on it."""

from dataclasses import dataclass, replace

from railplan.core.clock import MINUTES_PER_DAY, MINUTES_PER_HOUR, cycle_minute
from railplan.core.cycle import Cycle
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.railway import LightChain, LightMove, Railway, Service, Train

Run = tuple[str, int]
"""A train on one day of the timetable."""


@dataclass(frozen=True, slots=True, eq=False)
class Movement:
    """Units must be at the origin by `needed_minute`, and can leave the destination again at `ready_minute`.

    A movement with `leeway_minutes` stands for a span of timings in a relaxation: it leaves as late and arrives as
    early as any of them.
    """

    service: Train | LightMove
    day: int
    departure_minute: int
    arrival_minute: int
    needed_minute: int
    ready_minute: int
    leeway_minutes: int = 0

    @property
    def run(self) -> Run | None:
        return (self.service.train_id, self.day) if isinstance(self.service, Train) else None

    @property
    def shift_minutes(self) -> int:
        if isinstance(self.service, Train):
            return self.departure_minute - cycle_minute(self.day, self.service.departure)
        return 0

    @property
    def least_shift_minutes(self) -> int:
        """How near to the timetable it can leave."""
        return max(0, self.shift_minutes - self.leeway_minutes, -self.shift_minutes) if self.run else 0

    @property
    def running_hours(self) -> float:
        if isinstance(self.service, LightChain):
            return sum(hop.duration_minutes for hop in self.service.hops) / MINUTES_PER_HOUR
        return (self.arrival_minute - self.departure_minute + self.leeway_minutes) / MINUTES_PER_HOUR

    def with_leeway(self, minutes: int) -> "Movement":
        """The movement that stands for this timing and those up to so many minutes later."""
        departure, needed = self.departure_minute + minutes, self.needed_minute + minutes
        return replace(self, departure_minute=departure, needed_minute=needed, leeway_minutes=minutes)


def train_movement(railway: Railway, train: Train, day: int, shift_minutes: int = 0) -> Movement:
    departure = cycle_minute(day, train.departure) + shift_minutes
    arrival = departure + train.duration_at(shift_minutes)
    ready = arrival + train.uncoupling_minutes + railway.stations[train.destination].connection_minutes
    return Movement(train, day, departure, arrival, departure - train.coupling_minutes, ready)


def light_movement(railway: Railway, move: LightMove, departure_minute: int) -> Movement:
    departure = railway.cycle.position(departure_minute)
    arrival = departure + move.duration_minutes
    ready = arrival + railway.stations[move.destination].connection_minutes
    return Movement(move, departure // MINUTES_PER_DAY + 1, departure, arrival, departure, ready)


def timetabled_runs(railway: Railway) -> list[Movement]:
    """Every run of the cycle at its time in the timetable."""
    return [train_movement(railway, train, day) for train in railway.trains.values() for day in train.days]


def timed_light_movements(railway: Railway) -> list[Movement]:
    """The light moves that have a departure time, on each of their days."""
    return [
        light_movement(railway, move, cycle_minute(day, move.departure))
        for move in railway.light_moves
        if move.departure is not None
        for day in move.days
    ]


def away_from_home(service: Service, consist: Consist) -> Consist:
    """The units that may not be under way on it at night: those on a light move that avoids their home depots."""
    if isinstance(service, Train | LightChain):  # a chain passes only stations that are home to every type
        return Consist(())
    return Consist(tuple(u for u in consist.units if not u.may_spend_night_at(service.origin, service.destination)))


def runs_through_night(railway: Railway, movement: Movement) -> bool:
    running_minutes = movement.arrival_minute - movement.departure_minute
    return Cycle.of_days(1).wait(movement.departure_minute, railway.night_minute) < running_minutes


def active_cost(railway: Railway, movement: Movement, consist: Consist) -> float:
    """The cost of the consist working a train run, penalties included."""
    train, settings = movement.service, railway.settings.assignment
    assert isinstance(train, Train)
    less_preferred_units = sum(type_id in train.less_preferred_types for type_id in consist.type_ids)
    return (
        movement.running_hours * consist.total("active_cost_per_hour")
        + train.distance * consist.total("cost_per_distance")
        + settings.less_preferred_penalty * less_preferred_units
        + settings.single_unit_penalty * (consist.size == 1)
    )


def idle_cost(movement: Movement, consist: Consist) -> float:
    """The cost of the consist riding on a train or moving light, without a light move's fixed cost."""
    service = movement.service
    cost = movement.running_hours * consist.total("deadhead_cost_per_hour")
    cost += service.distance * consist.total("cost_per_distance")
    return cost + (service.cost_per_unit * consist.size if isinstance(service, LightMove) else 0)
