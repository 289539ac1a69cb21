"""Chains of any-time light moves, which the model treats as one move each.

From each station, a label-setting search keeps the chains that no other beats in every respect: time, distance, each
type's cost, and how much of each range it takes before its first stop, between stops, and after its last.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from railplan.planning.railway.consist import Consist, Upkeep
from railplan.planning.railway.movement import idle_cost, light_movement
from railplan.planning.railway.railway import LightChain, LightMove, Railway
from railplan.planning.railway.reach import RANGE_TOLERANCE

MOST_CHAINS = 20_000
CHAINS_PER_DESTINATION = 4
"""The search from one station stops at about so many for each station that there is."""

_MINUTES, _SHORTNESS, _DISTANCE, _COSTS = range(4)
_UNSERVED, _BEFORE, _BETWEEN, _AFTER = range(4)


class Chains(NamedTuple):
    """`groups` holds the chains that ranges call for, and the others, each the shortest first.

    Units change between moves at the `hubs`, which no chain passes. `is_complete` if no chain is missing.
    """

    groups: tuple[list[LightChain], ...]
    hubs: frozenset[str]
    is_complete: bool


@lru_cache(maxsize=2)
def chains_of(railway: Railway) -> Chains:
    """Stations with rules must see every movement. Depots become hubs too where the chains through them abound."""
    moves = railway.any_time_moves
    ends = {end for move in moves for end in (move.origin, move.destination)}
    timed = (*railway.trains.values(), *(move for move in railway.light_moves if move.departure is not None))
    ruled = frozenset(key for key in ends if railway.stations[key].has_rules)
    depots = ends - ruled - {end for service in timed for end in (service.origin, service.destination)}
    origins, destinations = {s.destination for s in timed} | ruled, {s.origin for s in timed} | ruled
    found = _chains(railway, origins, destinations, ruled)
    lone = depots - {end for m in moves if {m.origin, m.destination} <= depots for end in (m.origin, m.destination)}
    if lone and any(len(group) > MOST_CHAINS for group in found.groups):
        return _chains(railway, origins | lone, destinations | lone, ruled | lone)
    return found


def _chains(railway: Railway, origins: Collection[str], destinations: Collection[str], hubs: frozenset[str]) -> Chains:
    groups, is_complete = [], True
    seen: set[object] = set()
    for upkeeps in dict.fromkeys(((), railway.upkeeps)):
        search, chains = _LabelSearch(railway, upkeeps, hubs), list[LightChain]()
        for origin in sorted(set(origins) & search.number.keys()):
            for steps in search.paths(origin):
                if steps[-1].move.destination in destinations and steps not in seen:
                    seen.add(steps)
                    chains.append(_chain(steps))
            if len(chains) > MOST_CHAINS * CHAINS_PER_DESTINATION:
                is_complete = False
                break
        # A hub's moves are timed by the trains at their other end, which a way between two hubs does not have.
        is_complete &= search.is_complete and not any({c.origin, c.destination} <= hubs for c in chains)
        order = (lambda c: (c.origin != c.destination, c.duration_minutes)) if upkeeps else lambda c: c.duration_minutes
        groups.append(sorted(chains, key=order))
    return Chains(tuple(reversed(groups)), hubs, is_complete)


class _Step(NamedTuple):
    """A stay at a station, and a move from it."""

    stay_minutes: int
    move: LightMove


def _chain(steps: Sequence[_Step]) -> LightChain:
    moves, stays = tuple(step.move for step in steps), tuple(step.stay_minutes for step in steps[1:])
    return LightChain(
        origin=moves[0].origin,
        destination=moves[-1].destination,
        duration_minutes=sum(move.duration_minutes for move in moves) + sum(stays),
        days=moves[0].days,
        distance=sum(move.distance for move in moves),
        max_units=min(move.max_units for move in moves),
        barred_types=frozenset().union(*(move.barred_types for move in moves)),
        departure=None,
        fixed_cost=sum(move.fixed_cost for move in moves),
        cost_per_unit=sum(move.cost_per_unit for move in moves),
        source_row=None,
        moves=moves,
        stays_minutes=stays,
    )


class _LabelSearch:
    """A label is a row of criteria, all to be small: those named above, then four for each range."""

    def __init__(self, railway: Railway, upkeeps: Sequence[Upkeep], hubs: Collection[str]) -> None:
        moves, stations = railway.any_time_moves, railway.stations
        self.number = {key: index for index, key in enumerate(stations)}
        self.is_complete = True
        stays = {key: [s.connection_minutes, *s.slow_stop_minutes(upkeeps)] for key, s in stations.items()}
        self.steps = [_Step(stay, move) for move in moves for stay in stays[move.origin]]
        leaving = defaultdict(list)
        for index, step in enumerate(self.steps):
            leaving[step.move.origin].append(index)
        self.leaving = [np.array(leaving[key], dtype=int) for key in stations]
        self.is_hub = np.array([key in hubs for key in stations])
        self.destination = np.array([self.number[step.move.destination] for step in self.steps])
        self.stay = np.array([step.stay_minutes for step in self.steps])
        self.own = np.array([_criteria(railway, move) for move in moves]).repeat(
            [len(stays[m.origin]) for m in moves], 0
        )
        self.serves = [
            np.array([stations[move.origin].stop_minutes.get(kind, np.inf) <= stay for stay, move in self.steps])
            for kind in upkeeps
        ]
        self.limits = [max(r for u in railway.fleet.values() if (r := u.ranges[kind]) < np.inf) for kind in upkeeps]

    def paths(self, origin: str) -> Iterator[tuple[_Step, ...]]:
        """The chains of two or more moves from the station."""
        start = np.zeros((1, self.own.shape[1] + 4 * len(self.serves)))
        start[:, _SHORTNESS], start[:, self.own.shape[1] + _UNSERVED :: 4] = -np.inf, 1
        front = _Front(len(self.number), start.shape[1])
        stations, labels = np.array([self.number[origin]]), start
        front.add(stations, labels)
        paths: list[tuple[_Step, ...]] = [()]
        found: list[tuple[tuple[_Step, ...], int, Any]] = []
        while paths:
            if len(found) > CHAINS_PER_DESTINATION * (len(self.number) + 25):
                self.is_complete = False
                break
            steps = np.concatenate([self.leaving[station] for station in stations])
            parents = np.repeat(np.arange(len(stations)), [len(self.leaving[station]) for station in stations])
            longer = self._extended(labels[parents], steps, is_first=labels is start)
            usable = np.flatnonzero(self._is_usable(longer))
            kept = usable[front.add(self.destination[steps[usable]], longer[usable])]
            paths = [(*paths[parents[k]], self.steps[steps[k]]) for k in kept.tolist()]
            stations, labels = self.destination[steps[kept]], longer[kept]
            found += [entry for entry in zip(paths, stations, labels, strict=True) if len(entry[0]) > 1]
            passes = np.flatnonzero(~self.is_hub[stations])
            paths, stations, labels = [paths[k] for k in passes], stations[passes], labels[passes]
        return (path for path, station, label in found if not front.outdoes(station, label))

    def _extended(self, labels: Any, steps: Any, is_first: bool) -> Any:
        own, width = self.own[steps], self.own.shape[1]
        shortness = np.maximum(labels[:, _SHORTNESS], own[:, _SHORTNESS])
        labels[:, :width] += own
        labels[:, _SHORTNESS] = shortness
        labels[:, _MINUTES] += 0 if is_first else self.stay[steps]
        for position, serves in enumerate(self.serves):
            used = labels[:, width + 4 * position :][:, :4]
            stops = serves[steps] & (not is_first)
            used[:, _BETWEEN] = np.maximum(used[:, _BETWEEN], used[:, _AFTER] * stops * (1 - used[:, _UNSERVED]))
            used[stops, _UNSERVED] = used[stops, _AFTER] = 0
            used[:, _BEFORE] += own[:, _DISTANCE] * used[:, _UNSERVED]
            used[:, _AFTER] += own[:, _DISTANCE]
        return labels

    def _is_usable(self, labels: Any) -> Any:
        """Whether some type may take the chain, and no stretch that ends in one of its stops is out of all range."""
        width = self.own.shape[1]
        is_usable = np.isfinite(labels[:, _COSTS:width]).any(axis=1)
        for position, limit in enumerate(self.limits):
            used = labels[:, width + 4 * position :][:, :4]
            is_usable &= (used[:, _UNSERVED] == 1) | (used.max(axis=1) <= limit + RANGE_TOLERANCE)
        return is_usable


def _criteria(railway: Railway, move: LightMove) -> list[float]:
    movement = light_movement(railway, move, 0)
    costs = [
        np.inf if type_id in move.barred_types else idle_cost(movement, Consist((unit,))) + move.fixed_cost
        for type_id, unit in railway.fleet.items()
    ]
    return [move.duration_minutes, -move.max_units, move.distance, *costs]


class _Front:
    """The labels that have reached each station, none of them beaten by an earlier one."""

    def __init__(self, stations: int, criteria: int) -> None:
        self.labels, self.counts = np.full((stations, 1, criteria), np.inf), np.zeros(stations, dtype=int)

    def add(self, stations: Any, labels: Any) -> Any:
        """Keep the labels that no other beats or equals, and return their positions."""
        waiting, kept = np.lexsort(labels.T[::-1]), [np.zeros(0, dtype=int)]
        while True:
            is_beaten = (self.labels[stations[waiting]] <= labels[waiting, None] + 1e-9).all(axis=2).any(axis=1)
            if not len(waiting := waiting[~is_beaten]):
                return np.concatenate(kept)
            kept.append(waiting[np.unique(stations[waiting], return_index=True)[1]])
            if self.counts.max() == self.labels.shape[1]:
                self.labels = np.pad(self.labels, ((0, 0), (0, 1), (0, 0)), constant_values=np.inf)
            reached = stations[kept[-1]]
            self.labels[reached, self.counts[reached]] = labels[kept[-1]]
            self.counts[reached] += 1

    def outdoes(self, station: int, label: Any) -> bool:
        """Whether a label of the front is beaten by a later one."""
        return bool((self.labels[station] <= label + 1e-9).all(axis=1).sum() > 1)
