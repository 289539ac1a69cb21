"""The resource states of a consist: how much of its fuel and service ranges it has used since its last stops.

Following the true distance on every lane makes too many states on a large network. There, a lane forgets: it goes on
from the least that any consist could have used, or from the highest of its marks that the consist has reached. That
rules out fewer plans, never more. States that leave a consist the same choices are then merged.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from railplan.planning.fleet.network.feedback import Feedback, Lane, lane_of
from railplan.planning.railway.consist import Upkeep
from railplan.planning.railway.railway import LightChain, Railway, Service, Station
from railplan.planning.railway.reach import RANGE_TOLERANCE, Reach

SMALL_MODEL_STATE_ARCS = 2000
"""The networks may grow to this size in all, to follow fuel and service exactly."""

MOST_ARCS_TO_TIME_EVERY_STOP = 20_000
"""In larger networks a slow stop counts as instant, until routing finds a unit that had no time for it."""

ResourceState = tuple[float, ...]
"""The distance used of each range."""


class Stop(NamedTuple):
    """A stay that is longer than the shortest one, and long enough for the stops that take up to `minutes`."""

    station_id: str
    minutes: int


Step = Service | Stop
Transitions = Mapping[Step, Mapping[ResourceState, ResourceState]]
"""For each service and stop, the state after it for each state that can take it."""

_Place = tuple[str, ResourceState]


@dataclass(frozen=True)
class Resource:
    """One range. Arriving at a facility renews it, unless that is one of the `slow` ones, where only a stop does.

    Without `marks`, no lane forgets anything.
    """

    reach: Reach
    limit: float
    stop_minutes: Mapping[str, int]
    slow: Collection[str]
    marks: Mapping[Lane, Collection[float]] | None

    def after(self, used: float, step: Step) -> float | None:
        """The distance used after the step, or None if no stop could follow it in time."""
        if isinstance(step, Stop):
            return 0 if self.stop_minutes.get(step.station_id, math.inf) <= step.minutes else used
        stays = step.stays_minutes if isinstance(step, LightChain) else ()
        for position, (hop, stay) in enumerate(zip_longest(step.hops, stays)):
            if used + hop.distance + self.reach.until.get(hop.destination, math.inf) > self.limit + RANGE_TOLERANCE:
                return None
            if self.marks is not None and not position:
                reached = (mark for mark in self.marks.get(lane_of(hop), ()) if mark <= used + RANGE_TOLERANCE)
                used = max([self.reach.since[hop.origin], *reached])
            used = 0 if self._is_renewed(hop.destination, stay) else round(used + hop.distance, 7)
        return used

    def _is_renewed(self, station_id: str, stay_minutes: int | None) -> bool:
        if station_id not in self.stop_minutes:
            return False
        return station_id not in self.slow if stay_minutes is None else stay_minutes >= self.stop_minutes[station_id]


def transitions_of(
    railway: Railway, lanes: Counter[Service], ranges: Mapping[Upkeep, float], feedback: Feedback, commodities: int
) -> Transitions:
    """Follow the true distances if the model stays small. Otherwise lanes forget them, but for routing's marks.

    `lanes` counts the movements of each service in one of so many `commodities`' networks.
    """
    if not ranges:
        return {service: {(): ()} for service in lanes}
    reaches = {kind: Reach(railway, kind, {hop for service in lanes for hop in service.hops}) for kind in ranges}
    within = [s for s in lanes if all(reaches[k].stretch(s.hops) <= ranges[k] + RANGE_TOLERANCE for k in ranges)]

    through = {railway.trains[row.to_train].origin for row in railway.continuations}

    def resource(kind: Upkeep, marks: Mapping[Lane, Collection[float]] | None) -> Resource:
        stations = [railway.stations[key] for key in reaches[kind].facilities]
        slow = {s.station_id for s in stations if s.slow_stop_minutes([kind]) or _hurries_through(s, kind, through)}
        if marks is not None and lanes.total() * commodities > MOST_ARCS_TO_TIME_EVERY_STOP:
            slow &= {lane.origin for lane in marks}
        return Resource(
            reaches[kind], ranges[kind], {s.station_id: s.stop_minutes[kind] for s in stations}, slow, marks
        )

    room = SMALL_MODEL_STATE_ARCS / commodities
    if lanes.total() <= room:
        exact = _transitions([resource(kind, None) for kind in ranges], within, 10 * room)
        if exact is not None and sum(lanes[service] * len(exact[service]) for service in within) <= room:
            return exact
    return _transitions([resource(kind, feedback.marks_by_lane(kind)) for kind in ranges], within, math.inf) or {}


def _hurries_through(station: Station, upkeep: Upkeep, through: Collection[str]) -> bool:
    """A stop that fits into every connection may still be too long for a through train."""
    return station.station_id in through and station.stop_minutes[upkeep] > 0


def _transitions(resources: Sequence[Resource], services: Sequence[Service], most_steps: float) -> Transitions | None:
    """None if finding them needs more steps."""
    stops = sorted({Stop(key, resource.stop_minutes[key]) for resource in resources for key in resource.slow})
    leaving: dict[str, list[tuple[Step, str]]] = defaultdict(list)
    for service in services:
        leaving[service.origin].append((service, service.destination))
    for stop in stops:
        leaving[stop.station_id].append((stop, stop.station_id))
    # Every rotation has a service, or failing that a fuel stop, so all states follow from the freshest after one.
    served = [s for s in services if any(hop.destination in resources[-1].reach.facilities for hop in s.hops)]
    queue = sorted({(s.destination, tuple(resource.reach.behind(s.hops) for resource in resources)) for s in served})
    onward: dict[_Place, dict[Step, _Place]] = {}
    steps = 0
    while queue:
        station_id, state = place = queue.pop()
        if place not in onward:
            onward[place] = {}
            for step, destination in leaving[station_id]:
                after = [resource.after(used, step) for resource, used in zip(resources, state, strict=True)]
                if None not in after:
                    onward[place][step] = destination, tuple(used or 0 for used in after)
            queue += onward[place].values()
            steps += len(leaving[station_id])
            if steps > most_steps:
                return None
    merged = _merged(onward)
    found: dict[Step, dict[ResourceState, ResourceState]] = defaultdict(dict)
    for place in sorted(set(merged.values())):
        for step, next_place in onward[place].items():
            found[step][place[1]] = merged[next_place][1]
    return {**{service: {} for service in services}, **found}


def _merged(onward: Mapping[_Place, Mapping[Step, _Place]]) -> dict[_Place, _Place]:
    """For each state, the least of those with the same future, by Moore's refinement."""
    places = sorted(onward)
    merged = dict.fromkeys(places, ("", ResourceState()))
    while True:
        firsts: dict[object, _Place] = {}
        futures = (
            (place[0], merged[place], *((step, merged[to]) for step, to in onward[place].items())) for place in places
        )
        refined = {place: firsts.setdefault(future, place) for place, future in zip(places, futures, strict=True)}
        if refined == merged:
            return merged
        merged = refined
