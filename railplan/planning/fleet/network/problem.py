"""An assignment problem, prepared: every choice that the model may make, and the networks on which units flow."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from railplan.core.deadline import Deadline
from railplan.planning.fleet.network.assumptions import Assumption, Assumptions
from railplan.planning.fleet.network.consists import able_parts, may_ride
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.network.formations import Formation, listed_formations
from railplan.planning.fleet.network.light_moves import any_time_light_movements, can_repeat, earns_its_place
from railplan.planning.fleet.network.network import TimeSpaceNetwork, build_network
from railplan.planning.fleet.network.resources import transitions_of
from railplan.planning.fleet.network.turns import Turn, stop_overlap_minutes, stops_while_coupling, turns_of
from railplan.planning.railway.consist import Consist, Upkeep
from railplan.planning.railway.movement import (
    Movement,
    Run,
    active_cost,
    away_from_home,
    idle_cost,
    runs_through_night,
    timed_light_movements,
)
from railplan.planning.railway.railway import LightMove, Railway, Service, Train
from railplan.planning.railway.through import Link, ThroughTrains, through_trains
from railplan.planning.solver.limits import out_of_time, require_room


@dataclass(frozen=True)
class Choices:
    """What an assignment chooses from: for each run one of its timings in `runs`, and one of its `consists`.

    `assumes` is what those leave out, and `before` holds the active consists of a plan to stay close to. Unless
    `light_timings` are given, any-time moves leave at the times that suit the runs.
    """

    railway: Railway
    runs: Sequence[Movement]
    consists: Mapping[Run, Sequence[Consist]]
    before: Mapping[Run, Consist] = field(default_factory=dict)
    feedback: Feedback = field(default_factory=Feedback)
    assumes: Assumptions = frozenset()
    light_timings: Sequence[Movement] | None = None

    @cached_property
    def commodities(self) -> list[Consist]:
        used = {consist for consists in self.consists.values() for consist in consists}
        if self.needs_idle_types:
            used |= {Consist((unit,)) for unit in self.railway.fleet.values()}
        return sorted({commodity for consist in used for commodity in self.railway.commodities_in(consist)})

    @property
    def needs_idle_types(self) -> bool:
        """A type that works no train can still be the unit that stays on, or a part of a formation."""
        return bool(self.railway.continuations) or self.railway.lists_formations

    def leanest(self, run: Run) -> Consist:
        """The smallest of the run's consists that seat the most."""
        return min(self.consists[run], key=lambda c: (self.railway.trains[run[0]].shortage_cost(c), c))

    def estimated_columns(self, light_movements: int = 0) -> int:
        """Each commodity can ride on each movement, and has a ground arc for about every other one."""
        options = sum(len(self.consists[run.run]) for run in self.runs if run.run)
        return options + len(self.commodities) * (3 * len(self.runs) // 2 + light_movements)


class Option(NamedTuple):
    """A consist that may take a movement, and the part of it that then works."""

    movement: int
    consist: Consist
    active: Consist


class Ride(NamedTuple):
    """A commodity that may ride idle on a movement, at most `most` at a time."""

    movement: int
    commodity: Consist
    most: int


@dataclass(frozen=True)
class AssignmentProblem:
    """The commodities are whole consists, or single units if consists may split.

    `movements` holds one or more timings of each run, and then the light moves.
    """

    railway: Railway
    movements: Sequence[Movement]
    options: Sequence[Option]
    rides: Sequence[Ride]
    networks: Mapping[Consist, TimeSpaceNetwork]
    turns: Sequence[Turn]
    feedback: Feedback
    before: Mapping[Run, Consist]
    assumes: Assumptions

    def load(self, consist: Consist) -> Mapping[Consist, int]:
        """The commodities that make up the consist that takes a train."""
        return self.railway.commodities_in(consist)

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
                consists[train.train_id].add(option.active)
        return [(key, consist) for key, choice in consists.items() if len(choice) > 1 for consist in sorted(choice)]

    @cached_property
    def charged_light_movements(self) -> list[int]:
        """The light movements that have a fixed cost. Listed formations pay that themselves."""
        return [
            index
            for index, movement in enumerate(() if self.railway.lists_formations else self.movements)
            if isinstance(movement.service, LightMove) and movement.service.fixed_cost and self.rides_of[index]
        ]

    @cached_property
    def listed_formations(self) -> list[Formation]:
        return listed_formations(self.railway, self.networks)

    @cached_property
    def stayers(self) -> list[tuple[Link, Consist, int]]:
        """The commodities that can stay on over each link, and at most how many."""
        return [
            (link, commodity, min(self.railway.trains[key].max_units for key in link.trains) // commodity.size)
            for commodity, network in self.networks.items()
            for link in network.staying
        ]

    @property
    def through(self) -> ThroughTrains:
        return through_trains(self.railway)


def prepare(choices: Choices, deadline: Deadline | None = None) -> AssignmentProblem:
    """Raises NoPlanError if the model would not fit the memory limit, or could not be built by the deadline."""
    railway, deadline = choices.railway, deadline or Deadline()
    most_mb = railway.settings.assignment.max_memory_mb
    require_room(choices.estimated_columns(), most_mb, deadline)
    movements, assumes = _movements(choices)
    if railway.user_rows:  # they can call for a choice that is left out as never the cheapest
        assumes |= {Assumption.USUAL_CHOICES}
    require_room(choices.estimated_columns(len(movements) - len(choices.runs)), most_mb, deadline)
    options = list(_options(choices))
    multiple = {option.movement for option in options if option.active.size > 1}
    turns = list(turns_of(railway, movements, multiple)) if railway.regroups_consists else []
    rides: list[Ride] = []
    networks: dict[Consist, TimeSpaceNetwork] = {}
    shared: dict[object, TimeSpaceNetwork] = {}
    for commodity in choices.commodities:
        if deadline.passed:
            raise out_of_time()
        worked = {option.movement for option in options if commodity in railway.commodities_in(option.consist)}
        room = {index: _room(choices, movement, commodity) for index, movement in enumerate(movements)}
        usable = {index: movement for index, movement in enumerate(movements) if room[index] or index in worked}
        ranges = {
            k: limit for k, limit in commodity.ranges.items() if choices.feedback.heeds_ranges and limit < math.inf
        }
        key = (tuple(usable), tuple(ranges.items()))
        if key not in shared:
            shared[key] = _network(choices, usable, ranges, turns)
        if not worked.isdisjoint(shared[key].moving) or (choices.needs_idle_types and shared[key].moving):
            networks[commodity] = shared[key]
            rides += [Ride(index, commodity, room[index]) for index in shared[key].moving if room[index]]
    options = [
        option
        for option in options
        if all(c in networks and option.movement in networks[c].moving for c in railway.commodities_in(option.consist))
    ]
    return AssignmentProblem(
        railway, movements, options, rides, networks, turns, choices.feedback, choices.before, assumes
    )


def _movements(choices: Choices) -> tuple[list[Movement], Assumptions]:
    railway = choices.railway
    timed = [*choices.runs, *timed_light_movements(railway)]
    if choices.light_timings is not None:
        return [*timed, *choices.light_timings], choices.assumes
    lights, assumes = any_time_light_movements(railway, timed, choices.feedback.is_broad)
    if choices.feedback.heeds_ranges and railway.upkeeps:
        overlaps = stop_overlap_minutes([*timed, *lights])
        if any(stops_while_coupling(railway, run, overlaps[run.service.origin]) for run in choices.runs):
            assumes |= {Assumption.STOPS_BEFORE_COUPLING}
    return [*timed, *lights], choices.assumes | assumes


def _options(choices: Choices) -> Iterator[Option]:
    """Of a whole consist or a formation only the cheapest part works, unless some rule cares which part it is."""
    railway, settings = choices.railway, choices.railway.settings.assignment
    parts: dict[object, list[Consist]] = {}
    for index, movement in enumerate(choices.runs):
        train, run = movement.service, movement.run
        assert isinstance(train, Train) and run
        ends = (railway.stations[train.origin], railway.stations[train.destination])
        could_differ = railway.chooses_formations and settings.min_consistency and len(train.days) > 1
        matters = could_differ or settings.max_consist_types or any(end.is_foreign for end in ends)
        for consist in choices.consists[run]:
            if (railway.assigns_single_units and not railway.lists_formations) or consist.size == 1:
                yield Option(index, consist, consist)
                continue
            if (train, consist) not in parts:
                able = able_parts(railway, train, consist)
                parts[train, consist] = sorted(able, key=lambda part: working_cost(railway, movement, consist, part))
            for position, part in enumerate(parts[train, consist]):
                if not position or matters or railway.user_rows or part == choices.before.get(run):
                    yield Option(index, consist, part)


def working_cost(railway: Railway, movement: Movement, consist: Consist, active: Consist) -> float:
    """The cost of a consist on a train run, of which one part works and the rest is idle."""
    assert isinstance(movement.service, Train)
    cost = active_cost(railway, movement, active) + movement.service.shortage_cost(active)
    return cost if active.size == consist.size else cost + idle_cost(movement, consist.without(active))


def _network(
    choices: Choices, movements: Mapping[int, Movement], ranges: Mapping[Upkeep, float], turns: Sequence[Turn]
) -> TimeSpaceNetwork:
    railway, lanes = choices.railway, Counter[Service](movement.service for movement in movements.values())
    transitions = transitions_of(railway, lanes, ranges, choices.feedback, len(choices.commodities))
    kept = {index: movement for index, movement in movements.items() if transitions.get(movement.service)}
    if choices.light_timings is None:
        earned = earns_its_place(railway, list(kept.values()))
        kept = {index: kept[index] for index, keep in zip(kept, earned, strict=True) if keep}
    return build_network(railway.cycle, kept, transitions, turns, through_trains(railway).links)


def _room(choices: Choices, movement: Movement, commodity: Consist) -> int:
    """At most how many of the commodity fit beside the smallest active consist."""
    railway, service = choices.railway, movement.service
    if not may_ride(service, commodity) or (movement.run and railway.chooses_formations):
        return 0
    if railway.has_home_depots and away_from_home(service, commodity).size and runs_through_night(railway, movement):
        return 0
    active = choices.consists[movement.run] if movement.run else ()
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
