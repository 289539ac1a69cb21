"""A routing problem: the places that one commodity takes on the trips, to be joined into rotations."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from railplan.planning.railway.consist import UPKEEP, Consist
from railplan.planning.railway.schedule import Schedule, Trip

NO_LIMIT = 1e18
NO_FACILITY = 2**40
"""A stop that takes longer than any stay."""


class Legs(NamedTuple):
    """Arrays with an entry for each leg, which is one commodity's place on one trip.

    Legs connect at a `place`: a station, or one formation at a station where trains cannot be re-formed. `service`
    numbers the trains and light moves, so it is the same each day. `needed` and `ready` are minutes of the cycle.
    Arrays about stops have a row for fuel and one for service, and describe the leg's destination.
    """

    trip: Any
    service: Any
    from_place: Any
    to_place: Any
    distance: Any
    needed: Any
    ready: Any
    busy_minutes: Any
    minutes_before: Any
    minutes_after: Any
    wait_weight: Any
    stop_minutes: Any
    stop_cost: Any
    stop_cost_per_distance: Any
    ranges: Any
    cycle_minutes: int


@dataclass(frozen=True)
class Commodity:
    """A whole consist or a single unit, with its legs. `is_active` tells on which it works the train."""

    consist: Consist
    legs: Legs
    is_active: Any

    @property
    def has_range(self) -> bool:
        return bool((self.legs.ranges < NO_LIMIT).any())


FULL_STATION_WEIGHT = 50
"""Waiting an extra cycle where room is limited could overfill the station, so it is the last resort."""


def commodities_of(schedule: Schedule) -> list[Commodity]:
    loads = [_load(schedule, trip) for trip in schedule.trips]
    places = _places(schedule, loads)
    seats: dict[Consist, list[tuple[int, bool]]] = defaultdict(list)
    for index, load in enumerate(loads):
        for consist, is_active in load:
            seats[consist].append((index, is_active))
    return [_commodity(schedule, consist, seats[consist], places) for consist in sorted(seats)]


def _load(schedule: Schedule, trip: Trip) -> list[tuple[Consist, bool]]:
    consists = [(consist, position == 0 and trip.active is not None) for position, consist in enumerate(trip.consists)]
    if not schedule.railway.settings.routes_single_units:
        return consists
    return [(single, is_active) for consist, is_active in consists for single in consist.singles.elements()]


def _places(schedule: Schedule, loads: Sequence[list[tuple[Consist, bool]]]) -> list[tuple[int, int]]:
    """Where each trip starts and ends. Formations that must stay together are paired first in, first out."""
    stations, cycle = schedule.railway.stations, schedule.railway.cycle_minutes
    ends: list[list[object]] = [[t.movement.service.origin, t.movement.service.destination] for t in schedule.trips]
    calls: dict[object, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for index, (trip, load) in enumerate(zip(schedule.trips, loads, strict=True)):
        for side, station in enumerate((trip.movement.service.origin, trip.movement.service.destination)):
            if not stations[station].can_split:
                ends[index][side] = (station, frozenset(Counter(consist for consist, _ in load).items()))
                if len(load) > 1:
                    calls[ends[index][side]][side].append(index)
    for formation, (leaving, arriving) in calls.items():
        ready = np.array([schedule.trips[index].movement.ready_minute % cycle for index in arriving])
        needed = np.array([schedule.trips[index].movement.needed_minute % cycle for index in leaving])
        for arrival, departure in zip(arriving, first_in_first_out(ready, needed), strict=True):
            ends[arrival][1] = ends[leaving[departure]][0] = (formation, arrival)
    numbers: dict[object, int] = {}
    return [(numbers.setdefault(start, len(numbers)), numbers.setdefault(end, len(numbers))) for start, end in ends]


def first_in_first_out(ready: Any, needed: Any) -> Any:
    """For each arrival, the departure that it takes. On a ring, no matching waits less in total."""
    arrivals, departures = np.argsort(ready, kind="stable"), np.argsort(needed, kind="stable")
    arrived = np.searchsorted(ready[arrivals], needed[departures], side="right")
    overnight = int((np.arange(1, len(needed) + 1) - arrived).max(initial=0))
    taken = np.empty(len(ready), dtype=np.int64)
    taken[arrivals] = np.roll(departures, -overnight)
    return taken


def _commodity(
    schedule: Schedule, consist: Consist, seats: Sequence[tuple[int, bool]], places: Sequence[tuple[int, int]]
) -> Commodity:
    railway, cycle = schedule.railway, schedule.railway.cycle_minutes
    trips = [index for index, _ in seats]
    movements = [schedule.trips[index].movement for index in trips]
    stations = [railway.stations[movement.service.destination] for movement in movements]
    services: dict[object, int] = {}
    keys = [(movement.service, places[index]) for index, movement in zip(trips, movements, strict=True)]
    times = np.array([(m.needed_minute, m.departure_minute, m.arrival_minute, m.ready_minute) for m in movements])
    needed, departure, arrival, ready = times.T
    nothing = [0.0] * len(stations)
    legs = Legs(
        trip=np.array(trips),
        service=np.array([services.setdefault(key, len(services)) for key in keys]),
        from_place=np.array([places[index][0] for index in trips]),
        to_place=np.array([places[index][1] for index in trips]),
        distance=np.array([movement.service.distance for movement in movements], dtype=float),
        needed=needed % cycle,
        ready=ready % cycle,
        busy_minutes=ready - needed,
        minutes_before=departure - needed,
        minutes_after=ready - arrival,
        wait_weight=np.array([FULL_STATION_WEIGHT if station.capacity else 1 for station in stations]) / cycle,
        stop_minutes=np.array(
            [[station.stop_minutes.get(kind, NO_FACILITY) for station in stations] for kind in UPKEEP]
        ),
        stop_cost=np.array([nothing, [station.service_cost for station in stations]]),
        stop_cost_per_distance=np.array(
            [[s.fuel_price * consist.total("fuel_per_distance") / consist.size for s in stations], nothing]
        ),
        ranges=ranges_of(consist),
        cycle_minutes=cycle,
    )
    return Commodity(consist, legs, np.array([is_active for _, is_active in seats]))


def ranges_of(consist: Consist) -> Any:
    return np.array([min(consist.ranges[kind], NO_LIMIT) for kind in UPKEEP], dtype=float)
