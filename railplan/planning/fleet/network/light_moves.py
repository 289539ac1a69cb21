"""The times at which light moves are worth considering."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

from railplan.core.clock import MINUTES_PER_DAY, cycle_minute
from railplan.planning.fleet.network.light_chains import facility_detours, quickest_chains
from railplan.planning.railway.movement import Movement, light_movement
from railplan.planning.railway.railway import LightMove, Railway

MOST_CHAINED_MOVEMENTS = 20_000
"""Chains are offered shortest first, until they have added so many movements to the model."""


def timed_light_movements(railway: Railway) -> list[Movement]:
    """The light moves that have a departure time, on each of their days."""
    return [
        light_movement(railway, move, cycle_minute(day, move.departure))
        for move in railway.light_moves
        if move.departure is not None
        for day in move.days
    ]


def any_time_light_movements(railway: Railway, timed: Sequence[Movement]) -> list[Movement]:
    """The any-time moves and their chains, at the times that suit the timed movements."""
    moves = [move for move in railway.light_moves if move.departure is None]
    if not moves:
        return []
    events = _Events(railway, timed)
    movements = [light_movement(railway, move, minute) for move in moves for minute in events.departures(move)]
    for chains in (facility_detours(railway, moves), quickest_chains(railway, moves)):
        enough = len(movements) + MOST_CHAINED_MOVEMENTS
        for chain in chains:
            if len(movements) >= enough:
                break
            movements += [light_movement(railway, chain, minute) for minute in events.departures(chain)]
    return movements


def can_repeat(railway: Railway, move: LightMove) -> bool:
    """Whether the move may be made several times at one minute, each time with its own units."""
    ends = (railway.stations[move.origin], railway.stations[move.destination])
    return move.departure is None and all(station.can_split for station in ends)


def earns_its_place(railway: Railway, usable: Sequence[Movement]) -> list[bool]:
    """For the movements that one commodity may use: false for a light move that a later one does as well as."""
    is_flexible = [isinstance(m.service, LightMove) and _is_plain(railway, m.service) for m in usable]
    events = _Events(
        railway, (movement for movement, flexible in zip(usable, is_flexible, strict=True) if not flexible)
    )
    offered: dict[LightMove, list[int]] = defaultdict(list)
    for movement, flexible in zip(usable, is_flexible, strict=True):
        if flexible and isinstance(movement.service, LightMove):
            offered[movement.service].append(movement.departure_minute)
    kept = {(move, minute) for move, minutes in offered.items() for minute in events.last_useful(move, sorted(minutes))}
    return [
        not flexible or (m.service, m.departure_minute) in kept for m, flexible in zip(usable, is_flexible, strict=True)
    ]


def _is_plain(railway: Railway, move: LightMove) -> bool:
    """Whether units may wait freely at both ends, so that only the connections of an any-time move matter."""
    return can_repeat(railway, move) and not any(
        railway.stations[end].capacity for end in (move.origin, move.destination)
    )


class _Events:
    """When units become ready and when they are needed, at each station."""

    def __init__(self, railway: Railway, movements: Iterable[Movement]) -> None:
        self.railway = railway
        self.cycle = railway.cycle_minutes
        ready, needed = defaultdict(set), defaultdict(set)
        for movement in movements:
            ready[movement.service.destination].add(movement.ready_minute % self.cycle)
            needed[movement.service.origin].add(movement.needed_minute % self.cycle)
        self.ready: dict[str, list[int]] = defaultdict(list, {key: sorted(times) for key, times in ready.items()})
        self.needed: dict[str, list[int]] = defaultdict(list, {key: sorted(times) for key, times in needed.items()})

    def departures(self, move: LightMove) -> list[int]:
        if _is_plain(self.railway, move):
            return self.last_useful(move, self.ready[move.origin])
        # Where room is short, a move may also have to leave as late as it can, or as a limit starts or ends.
        origin, destination = self.railway.stations[move.origin], self.railway.stations[move.destination]
        midnights = range(0, self.cycle, MINUTES_PER_DAY)
        minutes = [
            *self.ready[move.origin],
            *(minute - self._lead_minutes(move) for minute in self.needed[move.destination]),
            *(day + span.from_minute for span in origin.capacity for day in midnights),
            *(day + span.to_minute - move.duration_minutes for span in destination.capacity for day in midnights),
        ]
        return sorted({minute % self.cycle for minute in minutes})

    def last_useful(self, move: LightMove, minutes: Sequence[int]) -> list[int]:
        """Of the sorted minutes, the last that reaches each departure, if it has units that no earlier one has."""
        needed, ready, lead = self.needed[move.destination], self.ready[move.origin], self._lead_minutes(move)
        if not needed or not ready or not minutes:
            return []

        def reached(minute: int) -> int:
            laps, within = divmod(minute + lead, self.cycle)
            return laps * len(needed) + bisect_left(needed, within)

        firsts = [*map(reached, minutes), reached(minutes[0] + self.cycle)]
        lasts = [minute for index, minute in enumerate(minutes) if firsts[index] != firsts[index + 1]]
        supplies = [bisect_right(ready, minute) for minute in lasts]
        before = [supplies[-1] - len(ready), *supplies]
        return [minute for index, minute in enumerate(lasts) if supplies[index] != before[index]]

    def _lead_minutes(self, move: LightMove) -> int:
        return move.duration_minutes + self.railway.stations[move.destination].connection_minutes
