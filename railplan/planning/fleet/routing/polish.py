"""Exchanges that need no more units, made for cheaper stops, the same connection each day, and shorter rotations."""

from typing import Any

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.routing.anneal import Arrivals, excess
from railplan.planning.fleet.routing.connections import Connections, exchange, wait_minutes
from railplan.planning.fleet.routing.legs import Legs
from railplan.planning.fleet.routing.stops import cheapest_stops
from railplan.planning.solver.compiled import kernel, lean_kernel

MOST_PASSES = 4
NEIGHBOURS = 6
MOST_LEGS_TO_PRICE = 250
"""Pricing the stops takes a walk around the rotation, so a longer one is only split, wherever its ranges allow."""

LEAST_SAVING = 0.01


def polish(legs: Legs, connections: Connections, deadline: Deadline) -> Connections:
    connections = connections.copy()
    arrivals = Arrivals.of(legs, np.arange(len(legs.trip)))
    siblings = np.argsort(legs.service, kind="stable")
    starts = np.searchsorted(legs.service[siblings], np.arange(legs.service.max() + 2))
    for sweep in range(MOST_PASSES):
        order = np.random.default_rng(sweep).permutation(len(legs.trip))
        if (sweep and deadline.passed) or not _sweep(legs, connections, arrivals, order, siblings, starts):
            break
    return connections


@kernel
def _sweep(legs: Legs, connections: Connections, arrivals: Arrivals, order: Any, siblings: Any, starts: Any) -> int:
    """Try each leg with the next few that arrive at its place, and count the exchanges that were kept."""
    kept = 0
    for position in order:
        first, count, one = arrivals.first[position], arrivals.count[position], arrivals.legs[position]
        for ahead in range(1, min(count, NEIGHBOURS + 1)):
            other = arrivals.legs[first + (position - first + ahead) % count]
            waited = wait_minutes(legs, connections, one) + wait_minutes(legs, connections, other)
            usual = _repeats(legs, connections, one, other, siblings, starts)
            exchange(connections, one, other)
            is_free = wait_minutes(legs, connections, one) + wait_minutes(legs, connections, other) <= waited
            more_usual = _repeats(legs, connections, one, other, siblings, starts) - usual
            exchange(connections, one, other)
            if not is_free:
                continue
            splits = _share_a_rotation(connections, one, other)
            if _length(connections, one) + (0 if splits else _length(connections, other)) > MOST_LEGS_TO_PRICE:
                before = excess(legs, connections, one, other)
                exchange(connections, one, other)
                is_better = splits and excess(legs, connections, one, other) <= before
            else:
                saving = _stop_cost(legs, connections, one, other, splits)
                exchange(connections, one, other)
                saving -= _stop_cost(legs, connections, one, other, not splits)
                is_tidier = more_usual > 0 or (more_usual == 0 and splits)
                is_better = saving > LEAST_SAVING or (saving > -LEAST_SAVING and is_tidier)
            if is_better:
                kept += 1
            else:
                exchange(connections, one, other)
    return kept


@kernel
def _stop_cost(legs: Legs, connections: Connections, one: int, other: int, together: bool) -> float:
    total = 0.0
    for kind in range(2):
        total += cheapest_stops(legs, connections, one, kind)[0]
        if not together:
            total += cheapest_stops(legs, connections, other, kind)[0]
    return total


@lean_kernel
def _share_a_rotation(connections: Connections, one: int, other: int) -> bool:
    """Whether the legs are on one rotation, which an exchange would split in two."""
    ahead, behind = connections.successor[one], connections.successor[other]
    while ahead != one and ahead != other and behind != one and behind != other:
        ahead, behind = connections.successor[ahead], connections.successor[behind]
    return bool(ahead == other or behind == one)


@lean_kernel
def _length(connections: Connections, first: int) -> int:
    """The legs of the rotation, counted no further than matters."""
    leg, length = connections.successor[first], 1
    while leg != first and length <= MOST_LEGS_TO_PRICE:
        leg, length = connections.successor[leg], length + 1
    return length


@lean_kernel
def _repeats(legs: Legs, connections: Connections, one: int, other: int, siblings: Any, starts: Any) -> int:
    """How often the two legs' trains make the same connection as these legs do."""
    repeats = 0
    for leg in (one, other):
        following = legs.service[connections.successor[leg]]
        for position in range(starts[legs.service[leg]], starts[legs.service[leg] + 1]):
            repeats += legs.service[connections.successor[siblings[position]]] == following
    return repeats
