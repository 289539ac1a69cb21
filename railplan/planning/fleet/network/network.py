"""The cyclic time-space network of one commodity (Vaidyanathan 2007, section 3.3.1), with its nodes merged.

A station is a ring of nodes joined by ground arcs. Each node holds some arrivals and the departures that follow
them, since every one of those arrivals can connect to every one of those departures.

With fuel or service ranges (section 4.8), a station has one ring for each resource state. A departure draws only on
the rings whose units can manage it, and delivers them to the rings of their new states. Where units have a choice of
ways on from an arrival, such as a slow stop or a turn, they first reach a node of that arrival's own: its dock.

Units that stay on a through train go from dock to dock over a platform: a line of nodes that only this link has.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from railplan.core.cycle import Cycle
from railplan.planning.fleet.network.resources import ResourceState, Stop, Transitions
from railplan.planning.fleet.network.turns import Turn, stop_overlap_minutes
from railplan.planning.railway.movement import Movement, Run
from railplan.planning.railway.through import Link

Key = TypeVar("Key", bound=Hashable)
_Ring = tuple[str, ResourceState]
_End = tuple[int, ResourceState]
"""A movement's start or end, in one state."""


class Node(NamedTuple):
    station: str
    minute: int


class Arc(NamedTuple):
    """`laps` counts how often it passes the end of the cycle, which is how many units each one on it needs."""

    tail: int
    head: int
    laps: int


class Passage(NamedTuple):
    """One state's way over a movement: the ground arc that `draws` it, if any, and the node that it reaches."""

    draws: int | None
    head: int


@dataclass
class TimeSpaceNetwork:
    """`moving` and `passages` are keyed by the movement's index. `gates` holds one node of each ring.

    Each of the `ties` is a ground arc that delivers from a movement, with those that draw the same units onto it.
    Of the other ground arcs, `turning` has those of each turn, `parking` those from each movement's docks to the
    rings, and `stop_minutes` the stay that each one counts on. `platform_arcs` are those of through trains: among
    them `boarding` has those from each arrival, and `staying` those to each timing of each link's departure.
    """

    cycle: Cycle
    nodes: list[Node] = field(default_factory=list)
    moving: dict[int, Arc] = field(default_factory=dict)
    passages: dict[int, list[Passage]] = field(default_factory=dict)
    ground: list[Arc] = field(default_factory=list)
    gates: list[int] = field(default_factory=list)
    ties: list[tuple[int, list[int]]] = field(default_factory=list)
    turning: dict[int, list[int]] = field(default_factory=dict)
    parking: dict[int, list[int]] = field(default_factory=dict)
    stop_minutes: dict[int, int] = field(default_factory=dict)
    platform_arcs: range = range(0)
    boarding: dict[int, list[int]] = field(default_factory=dict)
    staying: dict[Link, dict[int, list[int]]] = field(default_factory=dict)

    def cycles(self, arc: Arc) -> float:
        """The time from the arc's tail to its head. Around any rotation this adds up to its laps."""
        return arc.laps + (self.nodes[arc.head].minute - self.nodes[arc.tail].minute) / self.cycle.minutes

    def add_node(self, station: str, minute: int) -> int:
        self.nodes.append(Node(station, self.cycle.position(minute)))
        return len(self.nodes) - 1

    def add_ground(self, tail: int, head: int, laps: int = 0) -> int:
        self.ground.append(Arc(tail, head, laps))
        return len(self.ground) - 1

    def add_ring(
        self, station: str, ready: Mapping[Key, int], needed: Mapping[int, int]
    ) -> tuple[dict[Key, int], dict[int, int]]:
        """Add a ring for the arrivals and departures at those minutes, and return the node of each."""
        minutes = sorted(
            {(self.cycle.position(minute), False) for minute in ready.values()}
            | {(self.cycle.position(minute), True) for minute in needed.values()}
        )
        first, nodes, after_departure = len(self.nodes), dict[tuple[int, bool], int](), False
        for minute, is_departure in minutes:
            if not nodes or (after_departure and not is_departure):
                self.add_node(station, minute)
            nodes[minute, is_departure], after_departure = len(self.nodes) - 1, is_departure
        last = len(self.nodes) - 1
        self.ground += [Arc(node, node + 1, 0) for node in range(first, last)] + [Arc(last, first, 1)]
        self.gates.append(first)
        return (
            {key: nodes[self.cycle.position(minute), False] for key, minute in ready.items()},
            {key: nodes[self.cycle.position(minute), True] for key, minute in needed.items()},
        )


def build_network(
    cycle: Cycle,
    movements: Mapping[int, Movement],
    transitions: Transitions,
    turns: Sequence[Turn] = (),
    links: Sequence[Link] = (),
) -> TimeSpaceNetwork:
    builder = _Builder(cycle, movements, transitions)
    links = [link for link in links if builder.timings[link.arrival] and builder.timings[link.departure]]
    builder.add_rings()
    builder.add_docks(turns, links)
    builder.add_turns(turns)
    builder.add_platforms(links)
    builder.add_movements()
    return builder.network


class _Landing(NamedTuple):
    """Units that arrive in one state join a ring, after a stop of so many minutes or none."""

    end: _End
    stop_minutes: int


class _Call(NamedTuple):
    """Units come from a movement's dock to a platform, or leave it for one."""

    minute: int
    leaves: bool
    movement: int
    dock: int


class _Builder:
    def __init__(self, cycle: Cycle, movements: Mapping[int, Movement], transitions: Transitions) -> None:
        self.cycle, self.movements, self.transitions = cycle, movements, transitions
        self.network = TimeSpaceNetwork(cycle)
        self.stops: dict[str, list[Stop]] = defaultdict(list)
        for step in sorted(step for step in transitions if isinstance(step, Stop)):
            self.stops[step.station_id].append(step)
        self.overlap_minutes = stop_overlap_minutes(movements.values() if self.stops else ())
        self.landings: dict[_End, list[tuple[int, int, int]]] = defaultdict(list)
        """For each arrival: a ring's node, the stop on the way there, and the minute at which units reach it."""
        self.heads: dict[_End, int] = {}
        self.tails: dict[_End, int] = {}
        self.timings: dict[Run | None, list[int]] = defaultdict(list)
        for index, movement in movements.items():
            self.timings[movement.run].append(index)

    def add_rings(self) -> None:
        arriving: dict[_Ring, dict[_Landing, int]] = defaultdict(dict)
        leaving: dict[_Ring, dict[int, int]] = defaultdict(dict)
        for index, movement in self.movements.items():
            service = movement.service
            for before, after in self.transitions[service].items():
                leaving[service.origin, before][index] = movement.needed_minute
                arriving[service.destination, after][_Landing((index, after), 0)] = movement.ready_minute
                for minutes, renewed in self._renewals(service.destination, after):
                    done = movement.arrival_minute + minutes - self.overlap_minutes[service.destination]
                    landing = _Landing((index, after), minutes)
                    arriving[service.destination, renewed][landing] = max(done, movement.ready_minute)
        for ring in sorted(arriving.keys() | leaving.keys()):
            heads, tails = self.network.add_ring(ring[0], arriving[ring], leaving[ring])
            for landing, node in heads.items():
                self.landings[landing.end].append((node, landing.stop_minutes, arriving[ring][landing]))
            self.tails |= {(index, ring[1]): node for index, node in tails.items()}

    def add_docks(self, turns: Sequence[Turn], links: Sequence[Link]) -> None:
        network = self.network
        turning_from, turning_to = {turn.arrival for turn in turns}, {turn.departure for turn in turns}
        turning_from |= {index for link in links for index in self.timings[link.arrival]}
        turning_to |= {index for link in links for index in self.timings[link.departure]}
        for (index, state), landings in self.landings.items():
            if len(landings) == 1 and index not in turning_from:
                self.heads[index, state] = landings[0][0]
                continue
            movement = self.movements[index]
            dock = self.heads[index, state] = network.add_node(movement.service.destination, movement.ready_minute)
            for node, stop_minutes, minute in landings:
                arc = network.add_ground(dock, node, self.cycle.laps(movement.ready_minute, minute))
                network.parking.setdefault(index, []).append(arc)
                network.stop_minutes[arc] = stop_minutes
        for (index, state), node in self.tails.items():
            if index in turning_to:
                movement = self.movements[index]
                self.tails[index, state] = network.add_node(movement.service.origin, movement.needed_minute)
                network.add_ground(node, self.tails[index, state])

    def add_turns(self, turns: Sequence[Turn]) -> None:
        for number, turn in enumerate(turns):
            if (arrival := self.movements.get(turn.arrival)) is None:
                continue
            laps = self.cycle.laps(arrival.ready_minute, arrival.ready_minute + turn.wait_minutes)
            for state in dict.fromkeys(self.transitions[arrival.service].values()):
                renewals = [(0, state), *self._renewals(arrival.service.destination, state)]
                minutes, renewed = max(renewal for renewal in renewals if renewal[0] <= turn.stay_minutes)
                if (tail := self.tails.get((turn.departure, renewed))) is not None:
                    arc = self.network.add_ground(self.heads[turn.arrival, state], tail, laps)
                    self.network.turning.setdefault(number, []).append(arc)
                    self.network.stop_minutes[arc] = minutes

    def add_platforms(self, links: Sequence[Link]) -> None:
        first = len(self.network.ground)
        for link in links:
            calls: dict[ResourceState, list[_Call]] = defaultdict(list)
            for index in self.timings[link.arrival]:
                arrival = self.movements[index]
                for state in dict.fromkeys(self.transitions[arrival.service].values()):
                    for minutes, renewed in [(0, state), *self._renewals(arrival.service.destination, state)]:
                        minute = arrival.arrival_minute + max(minutes, link.min_stop_minutes)
                        calls[renewed].append(_Call(minute, False, index, self.heads[index, state]))
            for index in self.timings[link.departure]:
                minute = self.movements[index].departure_minute + link.offset_minutes
                for state in self.transitions[self.movements[index].service]:
                    calls[state].append(_Call(minute, True, index, self.tails[index, state]))
            for its_calls in calls.values():
                self._add_platform(link, sorted(its_calls))
        self.network.platform_arcs = range(first, len(self.network.ground))

    def _add_platform(self, link: Link, calls: Sequence[_Call]) -> None:
        """A dock lies after the connection time, so an arc from it may lead back in time."""
        network, laps = self.network, self.cycle.laps
        last = max((position for position, call in enumerate(calls) if call.leaves), default=-1)
        node, node_minute, has_left = None, 0, True
        for minute, leaves, index, dock in calls[: last + 1]:
            movement = self.movements[index]
            if not leaves and has_left:
                before, node = node, network.add_node(movement.service.destination, minute)
                if before is not None:
                    network.add_ground(before, node, laps(node_minute, minute))
                node_minute = minute
            if node is not None and leaves:
                arc = network.add_ground(node, dock, laps(node_minute, movement.needed_minute + link.offset_minutes))
                network.staying.setdefault(link, {}).setdefault(index, []).append(arc)
            elif node is not None:
                arc = network.add_ground(dock, node, laps(movement.ready_minute, node_minute))
                network.boarding.setdefault(index, []).append(arc)
            has_left = leaves

    def add_movements(self) -> None:
        for index, movement in self.movements.items():
            sources = defaultdict(list)
            for before, after in self.transitions[movement.service].items():
                sources[self.heads[index, after]].append(self.tails[index, before])
            self._add_movement(index, movement, sources)

    def _renewals(self, station_id: str, state: ResourceState) -> Iterator[tuple[int, ResourceState]]:
        """The slow stops that do more for a unit than a shorter one, and its state after each."""
        last = state
        for stop in self.stops.get(station_id, ()):
            if (renewed := self.transitions[stop][state]) != last:
                yield stop.minutes, (last := renewed)

    def _add_movement(self, index: int, movement: Movement, sources: Mapping[int, Sequence[int]]) -> None:
        """The movement takes units to each key of `sources` from the nodes listed for it."""
        network = self.network
        (head, (tail, *more_tails)), *more_heads = sources.items()
        passages = [Passage(None, head)]
        if more_tails or more_heads:
            tail, passages = network.add_node(movement.service.origin, movement.needed_minute), []
            if more_heads:
                head = network.add_node(movement.service.destination, movement.ready_minute)
            for position, (target, nodes) in enumerate(sources.items()):
                draws = [network.add_ground(node, tail) for node in nodes]
                passages += [Passage(draw, target) for draw in draws]
                if more_heads:
                    delivery = network.add_ground(head, target)
                    # The last tie follows from the others and the balance.
                    network.ties += [(delivery, draws)] if position < len(more_heads) else []
        network.moving[index] = Arc(tail, head, self.cycle.laps(movement.needed_minute, movement.ready_minute))
        network.passages[index] = passages
