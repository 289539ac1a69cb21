"""A routing problem: the places that one commodity takes on the trips, to be joined into rotations."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from railplan.planning.fleet.routing.pinning import load_of, pinned_connections
from railplan.planning.railway.consist import UPKEEP, Consist
from railplan.planning.railway.schedule import Connection, Schedule, Seat
from railplan.planning.railway.through import Link

NO_LIMIT = 1e18
NO_FACILITY = 2**40
"""A stop that takes longer than any stay."""


class Legs(NamedTuple):
    """Arrays with an entry for each leg, which is one commodity's place on one trip.

    Legs connect at a `place`: a station, or one formation at a station where trains cannot be re-formed. A leg that
    `is_pinned` goes on together with others, so its turn is a place of its own. `service` numbers the trains and light
    moves, so it is the same each day. `needed` and `ready` are minutes of the cycle. Arrays about stops have a row for
    fuel and one for service, and describe the leg's destination.
    """

    trip: Any
    service: Any
    from_place: Any
    to_place: Any
    is_pinned: Any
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
    """A whole consist or a single unit, with its legs. `is_active` tells on which it works the train.

    `links` has the legs after which it stays on a through train.
    """

    consist: Consist
    legs: Legs
    is_active: Any
    links: Mapping[int, Link]

    @property
    def seats(self) -> list[Seat]:
        """The legs are in the order of their trips."""
        trips = self.legs.trip
        return list(map(Seat, trips.tolist(), (np.arange(len(trips)) - np.searchsorted(trips, trips)).tolist()))

    @property
    def has_range(self) -> bool:
        return bool((self.legs.ranges < NO_LIMIT).any())


FULL_STATION_WEIGHT = 50
"""Waiting an extra cycle where room is limited could overfill the station, so it is the last resort."""


def commodities_of(schedule: Schedule) -> list[Commodity]:
    loads = [load_of(schedule.railway, trip) for trip in schedule.trips]
    formations = [frozenset(Counter(consist for consist, _ in load).items()) for load in loads]
    seats: dict[Consist, list[tuple[int, bool]]] = defaultdict(list)
    for index, load in enumerate(loads):
        for consist, is_active in load:
            seats[consist].append((index, is_active))
    pinned: dict[Consist, list[Connection]] = defaultdict(list)
    for connection in pinned_connections(schedule, loads):
        pinned[connection.commodity].append(connection)
    return [_commodity(schedule, consist, seats[consist], formations, pinned[consist]) for consist in sorted(seats)]


def _commodity(
    schedule: Schedule,
    consist: Consist,
    seats: Sequence[tuple[int, bool]],
    formations: Sequence[object],
    pinned: Sequence[Connection],
) -> Commodity:
    railway, cycle = schedule.railway, schedule.railway.cycle
    trips = [index for index, _ in seats]
    movements = [schedule.trips[index].movement for index in trips]
    stations = [railway.stations[movement.service.destination] for movement in movements]
    ends: list[list[object]] = [
        [
            key if railway.stations[key].can_split else (key, formations[trip])
            for key in (m.service.origin, m.service.destination)
        ]
        for trip, m in zip(trips, movements, strict=True)
    ]
    times = np.array([(m.needed_minute, m.departure_minute, m.arrival_minute, m.ready_minute) for m in movements])
    needed, departure, arrival, ready = times.T.copy()
    is_pinned, links = np.zeros(len(trips), dtype=bool), {}
    for _, arrival_seat, departure_seat, idle_cycles, link in pinned:
        leg, following = (bisect_left(trips, seat.trip) + seat.position for seat in (arrival_seat, departure_seat))
        # Two units that stay on may not swap their seats, which would change the order in the train.
        ends[leg][1] = ends[following][0] = leg if link else (arrival_seat.trip, departure_seat.trip)
        if link:
            links[leg], ready[leg], needed[following] = link, arrival[leg], departure[following]
            idle_cycles = cycle.laps(0, link.stop_minutes(movements[leg], movements[following]))
        is_pinned[leg], ready[leg] = True, ready[leg] + idle_cycles * cycle.minutes
    numbers: dict[object, int] = {}
    places = [(numbers.setdefault(start, len(numbers)), numbers.setdefault(end, len(numbers))) for start, end in ends]
    services: dict[object, int] = {}
    keys = [(movement.service, place) for movement, place in zip(movements, places, strict=True)]
    nothing = [0.0] * len(stations)
    legs = Legs(
        trip=np.array(trips),
        service=np.array([services.setdefault(key, len(services)) for key in keys]),
        from_place=np.array([start for start, _ in places]),
        to_place=np.array([end for _, end in places]),
        is_pinned=is_pinned,
        distance=np.array([movement.service.distance for movement in movements], dtype=float),
        needed=cycle.position(needed),
        ready=cycle.position(ready),
        busy_minutes=ready - needed,
        minutes_before=departure - needed,
        minutes_after=ready - arrival,
        wait_weight=np.array([FULL_STATION_WEIGHT if station.capacity else 1 for station in stations]) / cycle.minutes,
        stop_minutes=np.array(
            [[station.stop_minutes.get(kind, NO_FACILITY) for station in stations] for kind in UPKEEP]
        ),
        stop_cost=np.array([nothing, [station.service_cost for station in stations]]),
        stop_cost_per_distance=np.array(
            [[s.fuel_price * consist.total("fuel_per_distance") / consist.size for s in stations], nothing]
        ),
        ranges=ranges_of(consist),
        cycle_minutes=cycle.minutes,
    )
    return Commodity(consist, legs, np.array([is_active for _, is_active in seats]), links)


def ranges_of(consist: Consist) -> Any:
    return np.array([min(consist.ranges[kind], NO_LIMIT) for kind in UPKEEP], dtype=float)
