"""The states of a consist between stops: how much of its fuel and service ranges it has used.

Distances that leave a consist the same choices are one state. Following every lane can make too many states, so only
the watched lanes add to the distance that a consist really has used. The others start from the least that any
consist could have used, which rules out fewer plans, never more.
"""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Collection, Sequence

from railplan.planning.railway import Service
from railplan.planning.reach import RANGE_TOLERANCE, Reach

Hops = tuple[Service, ...]
Wear = tuple[float, ...]
"""The distance used of each range."""

MOST_DISTANCES = 400


class Gauge:
    """One range, along the lanes that a commodity may use."""

    def __init__(self, reach: Reach, limit: float, lanes: Collection[Hops], watched: Collection[Hops]) -> None:
        self.reach, self.limit, self.watched = reach, limit, watched
        self._onward = {station: sorted(distances) for station, distances in self._distances_to_stop(lanes).items()}
        self._knows_every_distance = all(len(distances) < MOST_DISTANCES for distances in self._onward.values())

    def after(self, used: float, hops: Hops) -> float | None:
        """The state after the hops, or None if they cannot be followed by a stop in time."""
        if used + self.reach.ahead(hops) > self.limit + RANGE_TOLERANCE:
            return None
        if hops[-1].destination in self.reach.facilities:
            return 0
        used = self.reach.behind(hops, used if hops in self.watched else None)
        onward = self._onward.get(hops[-1].destination, [])
        manageable = bisect_right(onward, self.limit - used + RANGE_TOLERANCE)
        if not manageable:
            return None
        # Rounding up loses nothing only if every distance onward is known.
        return self.limit - onward[manageable - 1] if self._knows_every_distance else used

    def _distances_to_stop(self, lanes: Collection[Hops]) -> dict[str, set[float]]:
        """From each station, the distances to the next stop that a consist could still cover."""
        reach, arriving = self.reach, defaultdict(list)
        queue = deque((hops[0].origin, reach.ahead(hops)) for hops in lanes)
        for hops in lanes:
            if hops in self.watched and reach.facilities.isdisjoint(
                [hops[0].origin, *(hop.destination for hop in hops)]
            ):
                arriving[hops[-1].destination].append((hops[0].origin, sum(hop.distance for hop in hops)))
        onward: dict[str, set[float]] = defaultdict(set)
        while queue:
            station, distance = queue.popleft()
            if distance not in onward[station] and distance <= self.limit + RANGE_TOLERANCE:
                onward[station].add(distance)
                if len(onward[station]) < MOST_DISTANCES:
                    queue += [(origin, round(distance + length, 7)) for origin, length in arriving[station]]
        return onward


def transitions(gauges: Sequence[Gauge], lanes: Collection[Hops], most: float) -> dict[Hops, dict[Wear, Wear]] | None:
    """For each lane, the state after it for each state in which it can be taken; None if there are over `most`."""
    leaving = defaultdict(list)
    for hops in lanes:
        leaving[hops[0].origin].append(hops)
    # Every rotation has a service, or failing that a fuel stop, so all states follow from those at such a stop.
    starts = {
        (s, tuple(gauge.reach.since.get(s, 0) for gauge in gauges)) for s in leaving if s in gauges[-1].reach.facilities
    }
    queue, seen, count = sorted(starts), set(starts), 0
    found: dict[Hops, dict[Wear, Wear]] = {hops: {} for hops in lanes}
    while queue:
        station, wear = queue.pop()
        for hops in leaving[station]:
            after = tuple(
                used for g, before in zip(gauges, wear, strict=True) if (used := g.after(before, hops)) is not None
            )
            if len(after) == len(gauges):
                found[hops][wear], count = after, count + 1
                if (hops[-1].destination, after) not in seen:
                    seen.add((hops[-1].destination, after))
                    queue.append((hops[-1].destination, after))
        if count > most:
            return None
    return found
