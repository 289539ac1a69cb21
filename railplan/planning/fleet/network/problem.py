"""An assignment problem, prepared: every choice that the model may make, and the networks on which units flow."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from railplan.planning.fleet.network.consists import may_ride
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.network.light_moves import (
    any_time_light_movements,
    can_repeat,
    earns_its_place,
    timed_light_movements,
)
from railplan.planning.fleet.network.network import Network, build_network
from railplan.planning.fleet.network.resources import Gauge, Hops, Wear, transitions
from railplan.planning.railway.consist import Consist, Upkeep
from railplan.planning.railway.movement import Movement, Run
from railplan.planning.railway.railway import LightMove, Railway, Train
from railplan.planning.railway.reach import RANGE_TOLERANCE, Reach

SMALL_MODEL_STATE_ARCS = 2000
"""The networks may grow to this size in all, to follow fuel and service exactly."""


class Option(NamedTuple):
    """A consist that may work a movement."""

    movement: int
    consist: Consist


class Ride(NamedTuple):
    """A commodity that may ride idle on a movement, at most `most` at a time."""

    movement: int
    commodity: Consist
    most: int


@dataclass(frozen=True)
class Problem:
    """The commodities are whole consists, or single units if consists may split.

    `movements` holds one or more timings of each run, and then the light moves.
    """

    railway: Railway
    movements: Sequence[Movement]
    options: Sequence[Option]
    rides: Sequence[Ride]
    networks: Mapping[Consist, Network]
    feedback: Feedback

    def load(self, consist: Consist) -> Mapping[Consist, int]:
        """The commodities that make up an active consist."""
        return load_of(self.railway, consist)

    def is_repeatable(self, movement: int) -> bool:
        """Whether the movement is a light move that may be made several times at once."""
        service = self.movements[movement].service
        return isinstance(service, LightMove) and can_repeat(self.railway, service)

    @cached_property
    def options_of(self) -> Mapping[int, list[int]]:
        """The options of each movement, by index."""
        return _positions([option.movement for option in self.options])

    @cached_property
    def rides_of(self) -> Mapping[int, list[int]]:
        """The rides of each movement, by index."""
        return _positions([ride.movement for ride in self.rides])

    @cached_property
    def timings(self) -> Mapping[Run, list[int]]:
        """The movements among which each run chooses."""
        timings = defaultdict(list)
        for index, movement in enumerate(self.movements):
            if movement.run:
                timings[movement.run].append(index)
        return dict(timings)

    @cached_property
    def usual_choices(self) -> list[tuple[str, Consist]]:
        """The consists that could be usual, for the trains whose consist could differ between days."""
        if not self.railway.settings.assignment.min_consistency:
            return []
        consists = defaultdict(set)
        for option in self.options:
            train = self.movements[option.movement].service
            if isinstance(train, Train) and len(train.days) > 1:
                consists[train.train_id].add(option.consist)
        return [(key, consist) for key, choice in consists.items() if len(choice) > 1 for consist in sorted(choice)]

    @cached_property
    def charged_light_movements(self) -> list[int]:
        """The light movements that have a fixed cost."""
        return [
            index
            for index, movement in enumerate(self.movements)
            if isinstance(movement.service, LightMove) and movement.service.fixed_cost and self.rides_of[index]
        ]


def prepare(
    railway: Railway, runs: Sequence[Movement], consists: Mapping[Run, Sequence[Consist]], feedback: Feedback
) -> Problem:
    """The problem of working each run, at one of its timings in `runs`, with one of its `consists`."""
    timed = [*runs, *timed_light_movements(railway)]
    movements = [*timed, *any_time_light_movements(railway, timed)]
    options = [Option(index, consist) for index, run in enumerate(runs) if run.run for consist in consists[run.run]]
    used = {consist for choices in consists.values() for consist in choices}
    commodities = sorted({commodity for consist in used for commodity in load_of(railway, consist)})
    rides: list[Ride] = []
    networks: dict[Consist, Network] = {}
    shared: dict[object, Network] = {}
    for commodity in commodities:
        worked = {option.movement for option in options if commodity in load_of(railway, option.consist)}
        room = {index: _room(movement, commodity, consists) for index, movement in enumerate(movements)}
        usable = {index: movement for index, movement in enumerate(movements) if room[index] or index in worked}
        ranges = {kind: limit for kind, limit in commodity.ranges.items() if feedback.heeds_ranges and limit < math.inf}
        key = (tuple(usable), tuple(ranges.items()))
        if key not in shared:
            shared[key] = _network(railway, usable, ranges, feedback, len(commodities))
        networks[commodity] = shared[key]
        rides += [Ride(index, commodity, room[index]) for index in shared[key].moving if room[index]]
    options = [o for o in options if all(o.movement in networks[part].moving for part in load_of(railway, o.consist))]
    return Problem(railway, movements, options, rides, networks, feedback)


def _network(
    railway: Railway,
    movements: Mapping[int, Movement],
    ranges: Mapping[Upkeep, float],
    feedback: Feedback,
    commodity_count: int,
) -> Network:
    lanes: Counter[Hops] = Counter(movement.hops for movement in movements.values())
    states = _states(railway, lanes, ranges, feedback, commodity_count)
    possible = {index: movement for index, movement in movements.items() if states.get(movement.hops)}
    earned = earns_its_place(railway, list(possible.values()))
    kept = {index: possible[index] for index, keep in zip(possible, earned, strict=True) if keep}
    return build_network(railway.cycle_minutes, kept, {index: states[m.hops] for index, m in kept.items()})


def _states(
    railway: Railway, lanes: Counter[Hops], ranges: Mapping[Upkeep, float], feedback: Feedback, commodity_count: int
) -> Mapping[Hops, Mapping[Wear, Wear]]:
    """Follow the true wear if the model stays small. Otherwise lanes forget it, but for routing's marks."""
    if not ranges:
        return {hops: {(): ()} for hops in lanes}
    services = {hop for hops in lanes for hop in hops}
    reaches = {kind: Reach(railway, kind, services) for kind in ranges}
    within = [hops for hops in lanes if all(reaches[k].stretch(hops) <= ranges[k] + RANGE_TOLERANCE for k in ranges)]
    room = SMALL_MODEL_STATE_ARCS / commodity_count
    if lanes.total() <= room:
        states = transitions([Gauge(reaches[kind], ranges[kind], None) for kind in ranges], within, 10 * room)
        if states is not None and sum(lanes[hops] * len(states[hops]) for hops in states) <= room:
            return states
    gauges = [Gauge(reaches[kind], ranges[kind], feedback.marks_by_lane(kind)) for kind in ranges]
    return transitions(gauges, within, math.inf) or {}


def load_of(railway: Railway, consist: Consist) -> Mapping[Consist, int]:
    """The commodities that make up an active consist."""
    return consist.singles if railway.assigns_single_units else {consist: 1}


def _room(movement: Movement, commodity: Consist, consists: Mapping[Run, Sequence[Consist]]) -> int:
    """At most how many of the commodity fit beside the smallest active consist."""
    if not may_ride(movement.service, commodity):
        return 0
    service, active = movement.service, consists[movement.run] if movement.run else ()
    room = (service.max_units - min((consist.size for consist in active), default=0)) // commodity.size
    if isinstance(service, Train) and service.max_cars is not None and commodity.total("cars"):
        spare_cars = service.max_cars - min((consist.total("cars") for consist in active), default=0)
        return min(room, int(spare_cars // commodity.total("cars")))
    return room


def _positions(keys: Sequence[int]) -> Mapping[int, list[int]]:
    positions = defaultdict(list)
    for position, key in enumerate(keys):
        positions[key].append(position)
    return positions
