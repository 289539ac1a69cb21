"""The cheapest stops that keep a rotation within one range."""

from typing import Any

import numpy as np

from railplan.planning.fleet.routing.connections import Connections, can_stop
from railplan.planning.fleet.routing.legs import NO_LIMIT, Legs
from railplan.planning.railway.reach import RANGE_TOLERANCE
from railplan.planning.solver.compiled import kernel

OUT_OF_RANGE_COST = 1e9
TRIFLE = 1e-3
"""The price of a stop on top of its cost, so that a stop that saves nothing is not made."""


@kernel
def cheapest_stops(legs: Legs, connections: Connections, first: int, kind: int) -> tuple[float, Any]:
    """The cost of the stops on the rotation that holds the leg `first`, and the legs after which they are made.

    Some stop lies within one range of any opportunity. From each such start, a shortest path goes once around.
    """
    if legs.ranges[kind] == NO_LIMIT:
        return 0.0, np.zeros(0, dtype=np.int64)
    chances, reached, lap = _opportunities(legs, connections, first, kind)
    count, reach = len(chances), legs.ranges[kind] + RANGE_TOLERANCE
    best_cost, best = OUT_OF_RANGE_COST * (count + 1), chances[:0]
    chances, reached = np.concatenate((chances, chances)), np.concatenate((reached, reached + lap))
    cost, previous = np.zeros(2 * count), np.zeros(2 * count, dtype=np.int64)
    for start in range(count):
        if reached[start] - reached[0] > reach:
            break
        cost[start] = 0
        for stop in range(start + 1, start + count + 1):
            fixed, rate = legs.stop_cost[kind, chances[stop]] + TRIFLE, legs.stop_cost_per_distance[kind, chances[stop]]
            cost[stop], previous[stop] = cost[stop - 1] + OUT_OF_RANGE_COST, stop - 1
            before = stop - 1
            while before >= start and reached[stop] - reached[before] <= reach:
                total = cost[before] + fixed + rate * (reached[stop] - reached[before])
                if total < cost[stop]:
                    cost[stop], previous[stop] = total, before
                before -= 1
        if cost[start + count] < best_cost:
            best_cost, path = cost[start + count], [start + count]
            while previous[path[-1]] != start:
                path.append(previous[path[-1]])
            best = chances[np.array(path)]
    return best_cost, best


@kernel
def _opportunities(legs: Legs, connections: Connections, first: int, kind: int) -> tuple[Any, Any, float]:
    """The legs after which a stop is possible, the distance to the end of each, and that of the whole rotation."""
    chances, reached = np.empty(len(legs.trip), dtype=np.int64), np.empty(len(legs.trip))
    count, distance, leg = 0, 0.0, first
    while True:
        distance += legs.distance[leg]
        if can_stop(legs, connections, leg, kind):
            chances[count], reached[count], count = leg, distance, count + 1
        leg = connections.successor[leg]
        if leg == first:
            return chances[:count], reached[:count], distance
