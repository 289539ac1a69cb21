"""The times at which light moves are worth considering."""

import heapq
import itertools
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from railplan.planning.fleet.network.assumptions import Assumption, Assumptions
from railplan.planning.fleet.network.light_chains import chains_of
from railplan.planning.railway.consist import Consist, Upkeep
from railplan.planning.railway.movement import Movement, idle_cost, light_movement
from railplan.planning.railway.railway import LightChain, LightMove, Railway

MOST_CHAINED_MOVEMENTS = 20_000
"""The chains of each group are offered shortest first, until they have added so many movements to the model."""

MOST_RELAYED_MOVEMENTS = 600
TRIES_PER_RELAY = 20
BROAD_FACTOR = 10


def any_time_light_movements(
    railway: Railway, timed: Sequence[Movement], is_broad: bool = False
) -> tuple[list[Movement], Assumptions]:
    """The any-time moves and their chains, at the times that suit the timed movements.

    Between two stations, a dearer way is offered only at the times when a cheaper one would miss a departure.
    """
    if not railway.any_time_moves:
        return [], frozenset()
    chains, events = chains_of(railway), _Events(railway, timed)
    rivals: dict[tuple[str, str], list[LightMove]] = defaultdict(list)
    offered = {move: events.departures(move) for move in railway.any_time_moves}
    for move in offered:
        rivals[move.origin, move.destination].append(move)
    is_complete = chains.is_complete
    for group in chains.groups:
        room = MOST_CHAINED_MOVEMENTS * (BROAD_FACTOR if is_broad else 1)
        for chain in group:
            if room <= 0:
                is_complete = False
                break
            others = rivals[chain.origin, chain.destination]
            room += sum(len(offered[other]) for other in others)
            offered[chain] = events.departures(chain)
            for other in others if _is_plain(chain, chains.hubs) and not railway.upkeeps else ():
                for dear, cheap in ((chain, other), (other, chain)):
                    if _is_no_dearer(railway, cheap, dear):
                        offered[dear] = [m for m in offered[dear] if events.reached(dear, m) < events.reached(cheap, m)]
                        break
            others.append(chain)
            room -= sum(len(offered[other]) for other in others)
    relaying = chains.hubs if is_broad else {hub for hub in chains.hubs if not events.ready[hub]}
    for move, minute in _between_hubs(railway, offered, relaying):
        offered[move].append(minute)
    movements = [light_movement(railway, move, minute) for move, minutes in offered.items() for minute in minutes]
    narrowed = {
        Assumption.OFFERED_CHAINS: not is_complete or _could_need_company(railway),
        Assumption.UNSHARED_CHAINS: _could_share_fixed_costs(railway),
        Assumption.OFFERED_TIMES: any(railway.stations[hub].has_rules for hub in chains.hubs),
    }
    return movements, frozenset(assumption for assumption, applies in narrowed.items() if applies)


def _between_hubs(
    railway: Railway, offered: Mapping[LightMove, Sequence[int]], origins: Collection[str]
) -> list[tuple[LightMove, int]]:
    """Further times for the moves from these hubs, for units that come by other moves, since no chain passes a hub.

    From each movement into a hub, every move between hubs is tried at the first time that it can be reached: once
    before a stop for fuel or service, and once after. Those that are reached the soonest come first.
    """
    relays, hubs, most = defaultdict(list), chains_of(railway).hubs, MOST_RELAYED_MOVEMENTS
    for move in offered:
        if move.origin in origins and (move.destination in hubs or railway.stations[move.origin].capacity):
            relays[move.origin].append(move)
    known = {(move, minute) for move, minutes in offered.items() for minute in minutes}
    sources = [
        (move, minute) for move, minutes in offered.items() if relays.get(move.destination) for minute in minutes
    ]
    ties = itertools.count()
    queue = [(0, next(ties), source, move, frozenset[Upkeep]()) for source, (move, _) in enumerate(sources)]
    taken, found = set[object](), list[tuple[LightMove, int]]()
    while queue and len(found) < most and len(taken) < most * TRIES_PER_RELAY:
        elapsed, _, source, move, done = heapq.heappop(queue)
        if (source, move, done) in taken:
            continue
        taken.add((source, move, done))
        if (timing := (move, railway.cycle.position(sources[source][1] + elapsed))) not in known:
            known.add(timing)
            found.append(timing)
        station = railway.stations[move.destination]
        for stay in (station.connection_minutes, *station.slow_stop_minutes(railway.upkeeps)):
            stopped = done | _stops_made(railway, move, stay)
            for onward in relays.get(move.destination, ()):
                heapq.heappush(queue, (elapsed + move.duration_minutes + stay, next(ties), source, onward, stopped))
    return found


def _stops_made(railway: Railway, move: LightMove, last_stay_minutes: int) -> set[Upkeep]:
    stays = (*(move.stays_minutes if isinstance(move, LightChain) else ()), last_stay_minutes)
    return {
        upkeep
        for hop, stay in zip(move.hops, stays, strict=True)
        for upkeep, minutes in railway.stations[hop.destination].stop_minutes.items()
        if minutes <= stay and upkeep in railway.upkeeps
    }


def can_repeat(railway: Railway, move: LightMove) -> bool:
    """Whether the move may be made several times at one minute, each time with its own units."""
    ends = (railway.stations[move.origin], railway.stations[move.destination])
    return move.departure is None and (railway.regroups_consists or all(station.can_split for station in ends))


def earns_its_place(railway: Railway, usable: Sequence[Movement]) -> list[bool]:
    """For the movements that one commodity may use: false for a light move that a later one does as well as."""
    if not railway.any_time_moves:
        return [True] * len(usable)
    hubs = chains_of(railway).hubs
    is_flexible = [isinstance(m.service, LightMove) and _is_plain(m.service, hubs) for m in usable]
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


def _is_plain(move: LightMove, hubs: Collection[str]) -> bool:
    """Whether units may wait freely at both ends, so that only the connections of an any-time move matter."""
    return move.departure is None and move.origin not in hubs and move.destination not in hubs


def _is_no_dearer(railway: Railway, one: LightMove, other: LightMove) -> bool:
    """Whether any units that could take the other move could take this one for no more."""
    counts_distance = railway.settings.assignment.objective == "distance"
    ends = [light_movement(railway, move, 0) for move in (one, other)]
    singles = (Consist((unit,)) for unit in railway.fleet.values() if unit.type_id not in other.barred_types)
    return (
        one.barred_types <= other.barred_types
        and one.max_units >= other.max_units
        and one.fixed_cost <= other.fixed_cost
        and (one.distance <= other.distance or not counts_distance)
        and all(idle_cost(ends[0], single) <= idle_cost(ends[1], single) for single in singles)
    )


def _could_need_company(railway: Railway) -> bool:
    """Whether a unit that is no formation by itself might have to join other units in the course of a chain."""
    listed = railway.listed_consists if railway.lists_formations else ()
    return any(single not in listed for consist in listed for single in consist.singles) and _could_chain(railway)


def _could_share_fixed_costs(railway: Railway) -> bool:
    return any(move.fixed_cost for move in railway.any_time_moves) and _could_chain(railway)


def _could_chain(railway: Railway) -> bool:
    """Whether a unit could gain by two moves in a row. Straight back is no gain, unless for a stop or a partner."""
    moves, onward = railway.any_time_moves, defaultdict(set)
    for move in moves:
        onward[move.origin].add(move.destination)
    may_return = railway.upkeeps or railway.lists_formations
    return any(onward[move.destination] - (set() if may_return else {move.origin}) for move in moves)


class _Events:
    """When units become ready and when they are needed, at each station, with a slow stop there and without."""

    def __init__(self, railway: Railway, movements: Iterable[Movement]) -> None:
        self.railway, self.cycle, self.hubs = railway, railway.cycle, chains_of(railway).hubs
        slow = {key: station.slow_stop_minutes(railway.upkeeps) for key, station in railway.stations.items()}
        ready: dict[str, set[int]] = defaultdict(set)
        needed: dict[str, set[int]] = defaultdict(set)
        for movement in movements:
            origin, destination = movement.service.origin, movement.service.destination
            stopped = (max(movement.ready_minute, movement.arrival_minute + stop) for stop in slow[destination])
            ready[destination].update(map(self.cycle.position, (movement.ready_minute, *stopped)))
            sooner = (railway.stations[origin].connection_minutes, *slow[origin])
            needed[origin].update(self.cycle.position(movement.needed_minute + sooner[0] - stay) for stay in sooner)
        self.ready: dict[str, list[int]] = defaultdict(list, {key: sorted(times) for key, times in ready.items()})
        self.needed: dict[str, list[int]] = defaultdict(list, {key: sorted(times) for key, times in needed.items()})

    def departures(self, move: LightMove) -> list[int]:
        if _is_plain(move, self.hubs):
            return self.last_useful(move, self.ready[move.origin])
        # At a hub, a move may also have to leave as late as it can, or as a limit starts or ends.
        origin, destination = self.railway.stations[move.origin], self.railway.stations[move.destination]
        midnights = self.cycle.midnights
        minutes = [
            *self.ready[move.origin],
            *(minute - self._lead_minutes(move) for minute in self.needed[move.destination]),
            *(day + span.from_minute for span in origin.capacity for day in midnights),
            *(day + span.to_minute - move.duration_minutes for span in destination.capacity for day in midnights),
        ]
        return sorted(set(map(self.cycle.position, minutes)))

    def last_useful(self, move: LightMove, minutes: Sequence[int]) -> list[int]:
        """Of the sorted minutes, the last that reaches each departure, if it has units that no earlier one has."""
        ready = self.ready[move.origin]
        if not self.needed[move.destination] or not ready or not minutes:
            return []
        firsts = [self.reached(move, minute) for minute in (*minutes, minutes[0] + self.cycle.minutes)]
        lasts = [minute for index, minute in enumerate(minutes) if firsts[index] != firsts[index + 1]]
        supplies = [bisect_right(ready, minute) for minute in lasts]
        before = [supplies[-1] - len(ready), *supplies]
        return [minute for index, minute in enumerate(lasts) if supplies[index] != before[index]]

    def reached(self, move: LightMove, minute: int) -> int:
        """The first departure that the move reaches if it leaves then, counted on from cycle to cycle."""
        needed, ready_minute = self.needed[move.destination], minute + self._lead_minutes(move)
        return int(self.cycle.laps(0, ready_minute)) * len(needed) + bisect_left(
            needed, self.cycle.position(ready_minute)
        )

    def _lead_minutes(self, move: LightMove) -> int:
        return move.duration_minutes + self.railway.stations[move.destination].connection_minutes
