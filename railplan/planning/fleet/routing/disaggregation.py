"""Spreads the flow on each aggregated string over the days, by min-cost flows (Vaidyanathan 2007, section 4.7.2)."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from railplan.core.cycle import Cycle
from railplan.planning.fleet.routing.connections import Connections, by_place, connect_in_order
from railplan.planning.fleet.routing.legs import Legs
from railplan.planning.fleet.routing.strings import String


def disaggregate(legs: Legs, flows: Mapping[String, int]) -> Connections:
    """Long strings choose their legs first. Between strings, and where none reaches, it is first in, first out."""
    unclaimed = by_place(np.arange(len(legs.trip)), legs.service)
    successor = np.full(len(legs.trip), -1)
    for string in sorted((string for string in flows if len(string) > 1), key=lambda string: (-len(string), string)):
        # A train that is in the string twice lends half its legs to each visit.
        layers = [unclaimed[train][string[:at].count(train) :: string.count(train)] for at, train in enumerate(string)]
        earlier, later = _least_waiting_paths(legs, layers, flows[string])
        successor[earlier] = later
        for train in string:
            unclaimed[train] = np.setdiff1d(unclaimed[train], [earlier, later])
    connections = connect_in_order(legs, successor)
    # The strings count on every stop, however long the unit has to stay for it.
    connections.lingers[:] = (legs.stop_minutes > legs.minutes_after).any(axis=0)
    return connections


def _least_waiting_paths(legs: Legs, layers: list[Any], count: int) -> tuple[Any, Any]:
    """The connections on so many paths through the layers, which share no leg."""
    members = np.concatenate(layers)
    nodes = np.split(np.arange(len(members)), np.cumsum([len(layer) for layer in layers])[:-1])
    pairs = np.array([(a, b) for earlier, later in pairwise(nodes) for a in earlier for b in later])
    waits = Cycle(legs.cycle_minutes).wait(legs.ready[members[pairs[:, 0]]], legs.needed[members[pairs[:, 1]]])
    source, sink = 2 * len(members), 2 * len(members) + 1
    solver = SimpleMinCostFlow()
    links = solver.add_arcs_with_capacity_and_unit_cost(
        2 * pairs[:, 0] + 1, 2 * pairs[:, 1], np.ones_like(waits), waits
    )
    free_arcs = [(source, 2 * n) for n in nodes[0]] + [(2 * n + 1, sink) for n in nodes[-1]]
    for tail, head in [*free_arcs, *((2 * n, 2 * n + 1) for n in range(len(members)))]:
        solver.add_arc_with_capacity_and_unit_cost(tail, head, 1, 0)
    solver.set_node_supply(source, count)
    solver.set_node_supply(sink, -count)
    if solver.solve() != solver.OPTIMAL:
        raise AssertionError("The decomposition leaves each string enough legs.")
    used = pairs[solver.flows(links) > 0]
    return members[used[:, 0]], members[used[:, 1]]
