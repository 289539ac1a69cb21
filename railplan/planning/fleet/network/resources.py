"""The states of a consist between stops: how much of its fuel and service ranges it has used.

Following the true distance on every lane makes too many states on a large network. There, a lane forgets: it goes on
from the least that any consist could have used, or from the highest of its marks that the consist has reached. That
rules out fewer plans, never more. States that leave a consist the same choices are then merged.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from railplan.planning.fleet.network.feedback import Lane, lane_of
from railplan.planning.railway.railway import Service
from railplan.planning.railway.reach import RANGE_TOLERANCE, Reach

Hops = tuple[Service, ...]
Wear = tuple[float, ...]
"""The distance used of each range."""

_State = tuple[str, Wear]


@dataclass(frozen=True)
class Gauge:
    """One range. Without `marks`, no lane forgets anything."""

    reach: Reach
    limit: float
    marks: Mapping[Lane, Collection[float]] | None

    def after(self, used: float, hops: Hops) -> float | None:
        """The distance used after the hops, or None if no stop could follow them in time."""
        for hop in hops:
            if used + hop.distance + self.reach.until.get(hop.destination, math.inf) > self.limit + RANGE_TOLERANCE:
                return None
            if self.marks is not None and hop is hops[0]:
                reached = (mark for mark in self.marks.get(lane_of(hop), ()) if mark <= used + RANGE_TOLERANCE)
                used = max([self.reach.since[hop.origin], *reached])
            used = 0 if hop.destination in self.reach.facilities else round(used + hop.distance, 7)
        return used


def transitions(gauges: Sequence[Gauge], lanes: Collection[Hops], most: float) -> dict[Hops, dict[Wear, Wear]] | None:
    """For each lane, the state after it for each state that can take it; None if that needs over `most` steps."""
    leaving = defaultdict(list)
    for hops in lanes:
        leaving[hops[0].origin].append(hops)
    # Every rotation has a service, or failing that a fuel stop, so all states follow from the freshest after one.
    served = [hops for hops in lanes if any(hop.destination in gauges[-1].reach.facilities for hop in hops)]
    queue = sorted({(hops[-1].destination, tuple(gauge.reach.behind(hops) for gauge in gauges)) for hops in served})
    onward: dict[_State, dict[Hops, _State]] = {}
    steps = 0
    while queue:
        station, wear = state = queue.pop()
        if state not in onward:
            onward[state] = {}
            for hops in leaving[station]:
                after = [gauge.after(used, hops) for gauge, used in zip(gauges, wear, strict=True)]
                if None not in after:
                    onward[state][hops] = hops[-1].destination, tuple(used or 0 for used in after)
            queue += onward[state].values()
            steps += len(leaving[station])
            if steps > most:
                return None
    merged = _merged(onward)
    found: dict[Hops, dict[Wear, Wear]] = {hops: {} for hops in lanes}
    for state in sorted(set(merged.values())):
        for hops, after_state in onward[state].items():
            found[hops][state[1]] = merged[after_state][1]
    return found


def _merged(onward: Mapping[_State, Mapping[Hops, _State]]) -> dict[_State, _State]:
    """For each state, the least of those with the same future, by Moore's refinement."""
    states = sorted(onward)
    merged = dict.fromkeys(states, states[0])
    while True:
        firsts: dict[object, _State] = {}
        futures = (
            (state[0], merged[state], *((hops, merged[to]) for hops, to in onward[state].items())) for state in states
        )
        refined = {state: firsts.setdefault(future, state) for state, future in zip(states, futures, strict=True)}
        if refined == merged:
            return merged
        merged = refined
