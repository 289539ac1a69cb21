"""The connections that several units must make together, and that no one commodity may therefore exchange."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from railplan.planning.fleet.routing.through import through_connections
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.railway import Railway
from railplan.planning.railway.schedule import Connection, Schedule, Seat, Trip
from railplan.planning.railway.through import through_trains

Load = list[tuple[Consist, bool]]
"""The commodities on a trip, each with whether it works the train."""


def load_of(railway: Railway, trip: Trip) -> Load:
    if not railway.routes_single_units:
        return [(consist, position == 0 and trip.active is not None) for position, consist in enumerate(trip.consists)]
    groups = [*([(trip.active, True)] if trip.active else []), *((consist, False) for consist in trip.idle_groups)]
    return [(single, is_active) for consist, is_active in groups for single in consist.singles.elements()]


def pinned_connections(schedule: Schedule, loads: Sequence[Load]) -> list[Connection]:
    """Those of through trains, of formations that cannot split, and of consists that must come from one arrival."""
    if not schedule.connections:
        return [*through_connections(schedule, commodities_in(loads)), *_formations_in_order(schedule, loads)]
    return [connection for connection in schedule.connections if connection.link or _binds(schedule, loads, connection)]


def commodities_in(loads: Sequence[Load]) -> list[list[Consist]]:
    return [[consist for consist, _ in load] for load in loads]


def keeps_units_together(schedule: Schedule) -> bool:
    """Whether the schedule's connections keep the last two of those rules."""
    loads = [load_of(schedule.railway, trip) for trip in schedule.trips]
    others: dict[object, set[object]] = defaultdict(set)
    for _, arrival, departure, idle_cycles, _ in filter(partial(_binds, schedule, loads), schedule.connections):
        others["to", departure.trip].add((arrival.trip, idle_cycles))
        if not schedule.railway.stations[schedule.trips[arrival.trip].movement.service.destination].can_split:
            others["from", arrival.trip].add((departure.trip, idle_cycles))
    return all(len(ends) == 1 for ends in others.values())


def _binds(schedule: Schedule, loads: Sequence[Load], connection: Connection) -> bool:
    railway, (commodity, arrival, departure, *_) = schedule.railway, connection
    if not railway.stations[schedule.trips[departure.trip].movement.service.origin].can_split:
        return len(loads[arrival.trip]) > 1 or len(loads[departure.trip]) > 1
    active = [consist for consist, is_active in loads[departure.trip] if is_active]
    return not railway.settings.routes_single_units and len(active) > 1 and departure.position < active.count(commodity)


def _formations_in_order(schedule: Schedule, loads: Sequence[Load]) -> Iterator[Connection]:
    """Formations that cannot split are paired first in, first out."""
    stations, cycle = schedule.railway.stations, schedule.railway.cycle
    continuing = through_trains(schedule.railway).inward, through_trains(schedule.railway).onward
    calls: dict[tuple[str, frozenset[tuple[Consist, int]]], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for index, (trip, load) in enumerate(zip(schedule.trips, loads, strict=True)):
        for side, station in enumerate((trip.movement.service.origin, trip.movement.service.destination)):
            if len(load) > 1 and not stations[station].can_split and trip.movement.run not in continuing[side]:
                calls[station, frozenset(Counter(consist for consist, _ in load).items())][side].append(index)
    for (_, formation), (leaving, arriving) in calls.items():
        ready = cycle.position(np.array([schedule.trips[index].movement.ready_minute for index in arriving]))
        needed = cycle.position(np.array([schedule.trips[index].movement.needed_minute for index in leaving]))
        for arrival, taken in zip(arriving, first_in_first_out(ready, needed), strict=True):
            for commodity, count in sorted(formation):
                yield from (Connection(commodity, Seat(arrival, k), Seat(leaving[taken], k)) for k in range(count))


def first_in_first_out(ready: Any, needed: Any) -> Any:
    """For each arrival, the departure that it takes. On a ring, no matching waits less in total."""
    arrivals, departures = np.argsort(ready, kind="stable"), np.argsort(needed, kind="stable")
    arrived = np.searchsorted(ready[arrivals], needed[departures], side="right")
    overnight = int((np.arange(1, len(needed) + 1) - arrived).max(initial=0))
    taken = np.empty(len(ready), dtype=np.int64)
    taken[arrivals] = np.roll(departures, -overnight)
    return taken
