"""How far each station is from fuel and service, along the lanes that a consist may use."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from railplan.planning.railway.consist import Upkeep
from railplan.planning.railway.railway import Railway, Service

RANGE_TOLERANCE = 1e-6


class Reach:
    """The least distances from and to one kind of facility."""

    def __init__(self, railway: Railway, upkeep: Upkeep, lanes: Iterable[Service], extra: Collection[str] = ()) -> None:
        """`extra` names stations to treat as if they had the facility."""
        self.facilities = {key for key, station in railway.stations.items() if upkeep in station.stop_minutes}
        self.facilities |= set(extra)
        steps = {(lane.origin, lane.destination, lane.distance) for lane in lanes}
        self.since = _least_distances(self.facilities, steps)
        self.until = _least_distances(self.facilities, {(end, start, length) for start, end, length in steps})

    def behind(self, hops: Sequence[Service]) -> float:
        """The least distance since a stop, after the hops."""
        distance = self.since.get(hops[0].origin, math.inf)
        for hop in hops:
            distance = 0 if hop.destination in self.facilities else distance + hop.distance
        return distance

    def stretch(self, hops: Sequence[Service]) -> float:
        """The least range with which a unit can follow the hops."""
        distance, longest = self.since.get(hops[0].origin, math.inf), 0.0
        for hop in hops:
            distance += hop.distance
            if hop.destination in self.facilities:
                distance, longest = 0, max(longest, distance)
        return max(longest, distance + self.until.get(hops[-1].destination, math.inf))


def _least_distances(sources: Collection[str], steps: Iterable[tuple[str, str, float]]) -> dict[str, float]:
    onward = defaultdict(list)
    for start, end, length in steps:
        onward[start].append((length, end))
    settled: dict[str, float] = {}
    queue = sorted((0.0, source) for source in sources)
    while queue:
        distance, station = heapq.heappop(queue)
        if station not in settled:
            settled[station] = distance
            for length, end in onward[station]:
                heapq.heappush(queue, (distance + length, end))
    return settled
