"""The cyclic time-space network of one commodity (Vaidyanathan 2007, section 3.3.1), with its nodes merged.

A station is a ring of nodes joined by ground arcs. Each node holds some arrivals and the departures that follow
them, since every one of those arrivals can connect to every one of those departures.

With fuel or service ranges (section 4.8), a station has one ring for each state of wear. A departure draws only on
the rings whose units can manage it, and delivers them to the rings of their new states.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from railplan.planning.fleet.network.resources import Wear
from railplan.planning.railway.movement import Movement

Ring = tuple[str, Wear]


class Node(NamedTuple):
    station: str
    minute: int


class Arc(NamedTuple):
    """`laps` counts how often it passes the end of the cycle, which is how many units each one on it needs."""

    tail: int
    head: int
    laps: int


@dataclass
class Network:
    """`moving` is keyed by the movement's index. `gates` holds one node of each ring.

    Each of the `ties` is a ground arc that delivers from a movement, with those that draw the same units onto it.
    """

    cycle_minutes: int
    nodes: list[Node] = field(default_factory=list)
    moving: dict[int, Arc] = field(default_factory=dict)
    ground: list[Arc] = field(default_factory=list)
    gates: list[int] = field(default_factory=list)
    ties: list[tuple[int, list[int]]] = field(default_factory=list)

    def cycles(self, arc: Arc) -> float:
        """The time from the arc's tail to its head. Around any rotation this adds up to its laps."""
        return arc.laps + (self.nodes[arc.head].minute - self.nodes[arc.tail].minute) / self.cycle_minutes


def build_network(cycle: int, movements: Mapping[int, Movement], states: Mapping[int, Mapping[Wear, Wear]]) -> Network:
    """`states` gives, for each movement, the wear after it for each wear before it."""
    network = Network(cycle)
    arriving: dict[Ring, dict[int, int]] = defaultdict(dict)
    leaving: dict[Ring, dict[int, int]] = defaultdict(dict)
    for index, movement in movements.items():
        for before, after in states[index].items():
            leaving[movement.service.origin, before][index] = movement.needed_minute % cycle
            arriving[movement.service.destination, after][index] = movement.ready_minute % cycle
    heads, tails = {}, {}
    for ring in sorted(arriving.keys() | leaving.keys()):
        heads[ring], tails[ring] = add_ring(network, ring[0], arriving[ring], leaving[ring])
    for index, movement in movements.items():
        origin, destination = movement.service.origin, movement.service.destination
        sources = defaultdict(list)
        for before, after in states[index].items():
            sources[heads[destination, after][index]].append(tails[origin, before][index])
        tail, head = _join(
            network,
            sources,
            Node(origin, movement.needed_minute % cycle),
            Node(destination, movement.ready_minute % cycle),
        )
        network.moving[index] = Arc(tail, head, movement.ready_minute // cycle - movement.needed_minute // cycle)
    return network


def add_ring(
    network: Network, station: str, ready: Mapping[int, int], needed: Mapping[int, int]
) -> tuple[dict[int, int], dict[int, int]]:
    """Add a ring for the arrivals and departures at those minutes, and return the node of each."""
    events = sorted(
        [(minute, False, i) for i, minute in ready.items()] + [(minute, True, i) for i, minute in needed.items()]
    )
    first = len(network.nodes)
    heads: dict[int, int] = {}
    tails: dict[int, int] = {}
    after_departure = False
    for position, (minute, is_departure, index) in enumerate(events):
        if position == 0 or (after_departure and not is_departure):
            network.nodes.append(Node(station, minute))
        (tails if is_departure else heads)[index] = len(network.nodes) - 1
        after_departure = is_departure
    last = len(network.nodes) - 1
    network.ground += [Arc(node, node + 1, 0) for node in range(first, last)] + [Arc(last, first, 1)]
    network.gates.append(first)
    return heads, tails


def _join(network: Network, sources: Mapping[int, Sequence[int]], start: Node, end: Node) -> tuple[int, int]:
    """The two ends of a movement that takes units to each key of `sources` from the nodes listed for it."""
    (head, (tail, *more_tails)), *more_heads = sources.items()
    if more_tails or more_heads:
        tail = len(network.nodes)
        network.nodes.append(start)
        if more_heads:
            head = len(network.nodes)
            network.nodes.append(end)
        for position, (target, nodes) in enumerate(sources.items()):
            draws = list(range(len(network.ground), len(network.ground) + len(nodes)))
            network.ground += [Arc(node, tail, 0) for node in nodes]
            if more_heads:
                # The last tie follows from the others and the balance.
                network.ties += [(len(network.ground), draws)] if position < len(more_heads) else []
                network.ground.append(Arc(head, target, 0))
    return tail, head
