"""Rotations as a successor for each leg, and the compiled measures of them."""

from typing import Any, NamedTuple

import numpy as np

from railplan.planning.fleet.routing.legs import NO_FACILITY, NO_LIMIT, Legs
from railplan.planning.fleet.routing.pinning import first_in_first_out
from railplan.planning.railway.reach import RANGE_TOLERANCE
from railplan.planning.solver.compiled import kernel, lean_kernel


class Connections(NamedTuple):
    """`lingers` marks the legs after which the unit lets whole cycles pass, to have time for its stops."""

    successor: Any
    predecessor: Any
    lingers: Any

    @classmethod
    def of(cls, successor: Any) -> "Connections":
        return cls(successor, np.argsort(successor), np.zeros(len(successor), dtype=bool))

    def copy(self) -> "Connections":
        return Connections(*(array.copy() for array in self))


def connect_in_order(legs: Legs, successor: Any = None) -> Connections:
    """Give each leg without a successor, marked −1, the departure that is first in, first out."""
    successor = np.full(len(legs.trip), -1) if successor is None else successor.copy()
    arrivals, departures = np.flatnonzero(successor < 0), np.setdiff1d(np.arange(len(successor)), successor)
    for arriving, leaving in zip(by_place(arrivals, legs.to_place), by_place(departures, legs.from_place), strict=True):
        successor[arriving] = leaving[first_in_first_out(legs.ready[arriving], legs.needed[leaving])]
    return Connections.of(successor)


def by_place(members: Any, place: Any) -> list[Any]:
    """The legs in groups with the same place, in the order of the places."""
    ordered = members[np.argsort(place[members], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(place[ordered])) + 1) if len(members) else []


def rotations_in(connections: Connections) -> list[list[int]]:
    """The legs of each rotation, in order."""
    successor, rotations = connections.successor.tolist(), []
    seen = [False] * len(successor)
    for first in range(len(successor)):
        rotation, leg = [], first
        while not seen[leg]:
            seen[leg] = True
            rotation.append(leg)
            leg = successor[leg]
        if rotation:
            rotations.append(rotation)
    return rotations


@lean_kernel
def wait_minutes(legs: Legs, connections: Connections, leg: int) -> int:
    """From being ready after the leg to being needed for the next."""
    following = connections.successor[leg]
    wait: int = legs.needed[following] - legs.ready[leg]
    if wait < 0:
        wait += legs.cycle_minutes
    if connections.lingers[leg] and not legs.is_pinned[leg]:
        for kind in range(2):
            if legs.ranges[kind] < NO_LIMIT and legs.stop_minutes[kind, leg] < NO_FACILITY:
                while wait + legs.minutes_after[leg] + legs.minutes_before[following] < legs.stop_minutes[kind, leg]:
                    wait += legs.cycle_minutes
    return wait


@lean_kernel
def can_stop(legs: Legs, connections: Connections, leg: int, kind: int) -> bool:
    """Whether the stay after the leg has the facility and the time for a stop."""
    spare = legs.stop_minutes[kind, leg] - legs.minutes_after[leg]
    if spare <= 0 or legs.stop_minutes[kind, leg] == NO_FACILITY:
        return bool(spare <= 0)
    return bool(wait_minutes(legs, connections, leg) + legs.minutes_before[connections.successor[leg]] >= spare)


@lean_kernel
def exchange(connections: Connections, one: int, other: int) -> None:
    """Let two legs that end at the same place swap their successors."""
    successor = connections.successor
    successor[one], successor[other] = successor[other], successor[one]
    connections.predecessor[successor[one]], connections.predecessor[successor[other]] = one, other


@kernel
def measure(legs: Legs, connections: Connections) -> tuple[int, Any]:
    """The commodities that the rotations need, and each leg's part in breaking each range.

    A stretch that is too long counts at its last leg, and a rotation without any stop at its lowest.
    """
    count = len(legs.trip)
    minutes, too_long = 0, np.zeros((2, count), dtype=np.bool_)
    for leg in range(count):
        minutes += legs.busy_minutes[leg] + wait_minutes(legs, connections, leg)
    for kind in range(2):
        if legs.ranges[kind] == NO_LIMIT:
            continue
        seen = np.zeros(count, dtype=np.bool_)
        for last in range(count):
            if can_stop(legs, connections, last, kind):
                distance, leg = 0.0, last
                while not seen[last] or not can_stop(legs, connections, leg, kind):
                    distance, seen[leg], leg = distance + legs.distance[leg], True, connections.predecessor[leg]
                too_long[kind, last] = distance > legs.ranges[kind] + RANGE_TOLERANCE
        for first in range(count):
            too_long[kind, first] |= not seen[first]
            leg = first
            while not seen[leg]:
                seen[leg], leg = True, connections.successor[leg]
    return minutes // legs.cycle_minutes, too_long


@kernel
def waits_of(legs: Legs, connections: Connections) -> Any:
    """The wait after each leg."""
    return np.array([wait_minutes(legs, connections, leg) for leg in range(len(legs.trip))])


def stays_of(legs: Legs, connections: Connections) -> Any:
    """The minutes from each leg's arrival to the next one's departure."""
    return legs.minutes_after + waits_of(legs, connections) + legs.minutes_before[connections.successor]
