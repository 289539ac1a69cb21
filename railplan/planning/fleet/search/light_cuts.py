"""Cuts that make the linear program pay more of a light move's fixed cost.

The relaxation makes a move to the extent z = units / limit, so one consist pays a fraction of the cost. Read z as the
chance that the move is made. In that event, each train at the station still brings or takes one consist, so it
supplies at most z and takes at least z of the flow. If no such flow can feed the move, a minimum cut names a set of
nodes W with

    Σ rides on the move from W ≤ idle flow into W + Σ_arrivals min(works into W, z)
                                 + Σ_departures min(0, works not from W − z),

which holds when the move is made and when it is not. The same goes for the destination, with time reversed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from railplan.planning.fleet.search.layout import Layout
from railplan.planning.solver.program import Indices, Vector

LEAST_VIOLATION = 0.03
_FLOW_SCALE = 10_000
_SOURCE, _SINK = 0, 1

Cut = tuple[Indices, Vector]
"""Columns and coefficients of a row that is at most 0."""


@dataclass(frozen=True)
class _Side:
    """One station in one direction of time. Each entry is a column that brings or takes `load` of a commodity."""

    column: Indices
    load: Vector
    tail: Indices
    head: Indices
    movement: Indices
    node_count: int
    run_limit: Vector


class LightCuts:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._sides: dict[tuple[int, bool], _Side] = {}

    def violated(self, values: Vector, stopped: Callable[[], bool]) -> csr_array:
        """Rows, each at most 0, that every plan meets and these values do not."""
        layout = self.layout
        cuts: list[Cut] = []
        carried = np.bincount(layout.light_of_ride, values[layout.light_rides], len(layout.opens))
        for light in np.flatnonzero(values[layout.opens] < np.minimum(carried, 1) - LEAST_VIOLATION):
            if stopped():
                break
            opens = layout.opens[light]
            for station, forward in ((layout.origin[opens], True), (layout.destination[opens], False)):
                cuts += self._separate(self._side(station, forward), opens, values)
        starts = np.cumsum([0, *(len(columns) for columns, _ in cuts)])
        columns, data = (np.concatenate(part) for part in zip(*cuts, strict=True)) if cuts else ([], [])
        rows = csr_array((data, columns, starts), shape=(len(cuts), len(values)))
        rows.sum_duplicates()
        return rows

    def _side(self, station: int, forward: bool) -> _Side:
        if (station, forward) not in self._sides:
            self._sides[station, forward] = _build_side(self.layout, station, forward)
        return self._sides[station, forward]

    def _separate(self, side: _Side, opens: int, values: Vector) -> Iterator[Cut]:
        chance, flow = values[opens], side.load * values[side.column]
        on_move = (side.movement == self.layout.movement[opens]) & (side.head == _SINK)
        kept = (side.head != _SINK) | on_move
        run_nodes = np.arange(side.node_count - len(side.run_limit), side.node_count)
        arrives = side.run_limit > 0
        tails = np.concatenate([side.tail[kept], np.where(arrives, _SOURCE, run_nodes)])
        heads = np.concatenate([side.head[kept], np.where(arrives, run_nodes, _SINK)])
        # A trace of capacity on every arc keeps W small, and with it the cut.
        capacities = np.concatenate([flow[kept], chance * np.abs(side.run_limit)]) * _FLOW_SCALE + 1.5
        graph = csr_array((capacities.astype(np.int32), (tails, heads)), shape=(side.node_count,) * 2)
        residual = graph - maximum_flow(graph, _SOURCE, _SINK).flow
        residual.eliminate_zeros()
        inside = np.zeros(side.node_count, dtype=bool)
        inside[breadth_first_order(residual.T, _SINK, return_predecessors=False)] = True
        leaving, entering = on_move & inside[side.tail], kept & ~on_move & ~inside[side.tail] & inside[side.head]
        net_runs = max(0, side.run_limit[inside[run_nodes]].sum())
        columns = np.concatenate([side.column[leaving], side.column[entering], [opens]])
        coefficients = np.concatenate([side.load[leaving], -side.load[entering], [-net_runs]])
        if (coefficients * values[columns]).sum() > LEAST_VIOLATION:
            yield columns, coefficients


def _build_side(layout: Layout, station: int, forward: bool) -> _Side:
    """The station's nodes between a source and a sink, with one more node for each train that arrives or leaves."""
    flows = layout.flows_at(station)
    tail, head = (flows.tail, flows.head) if forward else (flows.head, flows.tail)
    is_ground = layout.movement[flows.column] < 0
    local: dict[int, int] = {}
    entries: list[tuple[int, float, int, int, int]] = []
    loads: dict[tuple[int, bool], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for column, count, start, end, ground in zip(flows.column, flows.load, tail, head, is_ground, strict=True):
        here = [
            local.setdefault(node, len(local) + 2) if layout.node_station[node] == station else None
            for node in (start, end)
        ]
        works = layout.is_works[column]
        if ground:
            entries.append((column, count, here[0] or _SOURCE, here[1] or _SINK, -1))
            continue
        for arriving, node in ((False, here[0]), (True, here[1])):
            if node is not None:
                if works:
                    loads[layout.movement[column], arriving][column] += count
                entries.append(
                    (
                        column,
                        count,
                        _SOURCE if arriving else node,
                        node if arriving else _SINK,
                        int(arriving) if works else -1,
                    )
                )
    run_node = {key: len(local) + 2 + position for position, key in enumerate(loads)}
    limits = [
        max(load.values()) if arriving else -min(load.values()) * layout.is_only_timing[movement]
        for (movement, arriving), load in loads.items()
    ]
    columns, counts, tails, heads, kinds = (np.array(part) for part in zip(*entries, strict=True))
    for index in np.flatnonzero(kinds >= 0):
        (tails if kinds[index] else heads)[index] = run_node[layout.movement[columns[index]], bool(kinds[index])]
    return _Side(
        columns,
        counts,
        tails,
        heads,
        layout.movement[columns],
        len(local) + 2 + len(loads),
        np.array(limits, dtype=float),
    )
