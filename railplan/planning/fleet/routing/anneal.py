"""Exchanges connections, by simulated annealing, until the ranges are kept with as few units as possible.

Two units that stand at a station together can swap their next trains for nothing, and any other swap adds or saves
a whole unit. So the search mostly wanders among equally cheap rotations, looking for those that keep the ranges.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.routing.connections import (
    Connections,
    by_place,
    can_stop,
    connect_in_order,
    exchange,
    measure,
    wait_minutes,
)
from railplan.planning.fleet.routing.legs import NO_FACILITY, NO_LIMIT, Legs
from railplan.planning.railway.reach import RANGE_TOLERANCE
from railplan.planning.solver.compiled import kernel, lean_kernel


@dataclass(frozen=True)
class ExchangeTuning:
    tries_per_leg: int = 150
    """In each phase of the first round. Each later round takes as many more."""
    most_rounds: int = 4
    """What four rounds have not mended needs a detour or another assignment."""
    phases: tuple[tuple[float, float], ...] = (
        *((0.05, 0.25), (0.035, 0.25), (0.025, 0.25), (0.04, 0.5), (0.03, 0.5)),
        *((0.05, 1), (0.05, 1.4), (0.05, 100)),
    )
    """The temperature and the price of a stretch that is too long, both in units. Below a price of about 1, no unit is
    added to shorten a stretch."""
    first_phase_from_best: int = 3
    """The cheapest phases would undo what the best connections have mended."""


TUNING = ExchangeTuning()


class Arrivals(NamedTuple):
    """Legs in order of place and time. The place of `legs[i]` runs from `first[i]` for `count[i]` entries."""

    legs: Any
    first: Any
    count: Any

    @classmethod
    def of(cls, legs: Legs, members: Any) -> "Arrivals":
        groups = by_place(members[np.argsort(legs.ready[members], kind="stable")], legs.to_place)
        counts = np.array([len(group) for group in groups], dtype=np.int64)
        ordered = np.concatenate(groups) if groups else members
        return cls(ordered, np.repeat(np.cumsum(counts) - counts, counts), np.repeat(counts, counts))


def anneal(legs: Legs, starts: Sequence[Connections], deadline: Deadline, seed: int = 0) -> Connections:
    """The best connections found: fewest stretches that are too long, then fewest units."""
    # Where every stop is always possible, the order of departures matters to nothing but the wait.
    is_free = ((legs.stop_minutes <= legs.minutes_after) | (legs.ranges == NO_LIMIT)[:, None]).all(axis=0)
    is_free = ~np.isin(legs.to_place, legs.to_place[~is_free])
    quickest = connect_in_order(legs)
    places = legs.to_place[_is_on_long_stretch(legs, quickest)]
    ideal = (0, _score(legs, quickest)[1])
    tidied = (connect_in_order(legs, np.where(is_free, -1, start.successor)) for start in starts)
    best = min(*tidied, *starts, quickest, key=partial(_score, legs))
    seeds = itertools.count(seed * TUNING.most_rounds * len(TUNING.phases))
    for attempt in range(TUNING.most_rounds):
        # Rounds take turns: from the fewest units toward the ranges, and from the best so far toward fewer units.
        current, first = (best.copy(), TUNING.first_phase_from_best) if attempt % 2 else (quickest.copy(), 0)
        for temperature, price in TUNING.phases[first:]:
            if _score(legs, best) == ideal:
                return best
            # Only the places where trouble has been are searched, so the time follows the trouble, not the network.
            places = np.union1d(places, legs.to_place[_is_on_long_stretch(legs, current)])
            arrivals = Arrivals.of(legs, np.flatnonzero(~is_free & ~legs.is_pinned & np.isin(legs.to_place, places)))
            tries = len(arrivals.legs) * TUNING.tries_per_leg * (attempt + 1)
            _wander(legs, current, arrivals, temperature, float(price), tries, next(seeds))
            best = min(best, current.copy(), key=partial(_score, legs))
        if deadline.passed:
            break
    return best


def _score(legs: Legs, connections: Connections) -> tuple[int, int]:
    units, too_long = measure(legs, connections)
    return int(too_long.sum()), units


@kernel
def _is_on_long_stretch(legs: Legs, connections: Connections) -> Any:
    return np.array([excess(legs, connections, leg, leg) > 0 for leg in range(len(legs.trip))])


@lean_kernel
def _wander(
    legs: Legs, connections: Connections, arrivals: Arrivals, temperature: float, price: float, tries: int, seed: int
) -> None:
    np.random.seed(seed)
    for _ in range(tries):
        position = np.random.randint(len(arrivals.legs))
        first, count, one = arrivals.first[position], arrivals.count[position], arrivals.legs[position]
        # Mostly a unit that arrives soon after, since those are the ones that stand there at the same time.
        ahead = 1 + int(np.random.random() ** 3 * count)
        other = arrivals.legs[first + (position - first + ahead) % count]
        toggles = (one == other or np.random.random() < 0.02) and (connections.lingers[one] or _is_rushed(legs, one))
        if one == other and not toggles:
            continue
        saving, allowance = _waiting(legs, connections, one, other), price * excess(legs, connections, one, other)
        _flip(connections, one, other, toggles)
        saving -= _waiting(legs, connections, one, other)
        # A unit added by chance would never be found again, since its slack spreads over the station's connections.
        allowance += saving - (temperature * math.log(1 - np.random.random()) if saving > -1e-9 else 0)
        if allowance < 0 or price * excess(legs, connections, one, other) > allowance:
            _flip(connections, one, other, toggles)


@lean_kernel
def _is_rushed(legs: Legs, leg: int) -> bool:
    fuel, service = legs.stop_minutes[0, leg], legs.stop_minutes[1, leg]
    return bool(legs.minutes_after[leg] < fuel < NO_FACILITY or legs.minutes_after[leg] < service < NO_FACILITY)


@lean_kernel
def _flip(connections: Connections, one: int, other: int, toggles: bool) -> None:
    exchange(connections, one, other)
    connections.lingers[one] ^= toggles


@lean_kernel
def _waiting(legs: Legs, connections: Connections, one: int, other: int) -> float:
    minutes = wait_minutes(legs, connections, one) + (wait_minutes(legs, connections, other) if other != one else 0)
    return float(minutes * legs.wait_weight[one])


@lean_kernel
def excess(legs: Legs, connections: Connections, one: int, other: int) -> float:
    """How badly the stretches that touch the two legs' connections break the ranges."""
    total = 0.0
    for kind in range(2):
        reach = legs.ranges[kind]
        if reach == NO_LIMIT or legs.stop_minutes[kind, one] <= min(legs.minutes_after[one], legs.minutes_after[other]):
            continue
        counted = (-1, -1, -1)
        for leg, connection in (
            (one, -1),
            (other, -1),
            (connections.successor[one], one),
            (connections.successor[other], other),
        ):
            if connection < 0 or can_stop(legs, connections, connection, kind):
                name, distance = _stretch(legs, connections, leg, kind)
                if distance > reach + RANGE_TOLERANCE and name not in counted:
                    total += 0.7 + 1.5 * (distance - reach) / reach
                counted = (name, counted[0], counted[1])
    return total


@lean_kernel
def _stretch(legs: Legs, connections: Connections, leg: int, kind: int) -> tuple[int, float]:
    """The stretch between stops that holds the leg: one leg that names it, and its distance.

    A rotation without any stop counts as longer than the range by its own distance.
    """
    distance, last, lowest = legs.distance[leg], leg, leg
    while not can_stop(legs, connections, last, kind):
        last = connections.successor[last]
        if last == leg:
            return lowest, distance + legs.ranges[kind] + 1
        distance, lowest = distance + legs.distance[last], min(lowest, last)
    before = connections.predecessor[leg]
    while not can_stop(legs, connections, before, kind):
        distance, before = distance + legs.distance[before], connections.predecessor[before]
    return last, distance
