"""Picks parts of a plan to solve again: some commodities, near one place, around one time."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from railplan.planning.fleet.search.layout import Layout
from railplan.planning.solver.program import FEASIBILITY_TOLERANCE, Indices, Mask, Program, Vector


class Shape(NamedTuple):
    """A kind of neighbourhood.

    `time_weight` is how much being half a cycle away counts beside being a station away. `promise` is the share of
    the unused columns that may enter, those with the lowest reduced costs first.
    """

    commodities: int | None
    time_weight: float
    promise: float


SHAPES = (
    Shape(commodities=None, time_weight=0, promise=0.15),
    Shape(commodities=3, time_weight=0, promise=0.35),
    Shape(commodities=None, time_weight=6, promise=0.15),
    Shape(commodities=2, time_weight=1, promise=0.7),
    Shape(commodities=None, time_weight=1, promise=0.06),
)
REPAIR = Shape(commodities=None, time_weight=0, promise=0.8)


class Neighbourhoods:
    def __init__(self, program: Program, layout: Layout, reduced_costs: Vector, favoured: Mask) -> None:
        """`favoured` columns, such as those of other good plans, may always enter."""
        self.layout, self.program = layout, program
        self.choices = layout.choices[program.upper[layout.choices] > 0]
        self.rank = np.ones(program.column_count)
        self.rank[self.choices] = reduced_costs[self.choices].argsort(kind="stable").argsort() / len(self.choices)
        self.rank[favoured] = 0
        flows = layout.flows
        shape = (program.column_count, len(layout.commodities))
        self.carries = csr_array((flows.load, (flows.column, layout.node_commodity[flows.tail])), shape=shape)
        lanes = (np.ones(len(self.choices)), (layout.origin[self.choices], layout.destination[self.choices]))
        self.lanes = csr_array(lanes, shape=(len(layout.stations),) * 2)
        self._pattern = csr_array(program.matrix != 0, dtype=np.float32)
        self._cluster, self._row_cluster = self._clusters()

    def pick(self, values: Vector, shape: Shape, size: int, random: np.random.Generator) -> Mask:
        """About `size` choices, and every other column that has to follow them."""
        layout, choices = self.layout, self.choices
        centre = self._centre(values, shape, random)
        eligible = (values > 0.5) | (self.rank < shape.promise * random.uniform(0.5, 1.5, len(values)))
        if shape.commodities and shape.commodities < len(layout.commodities):
            eligible &= self.carries @ ~self._commodities(values, centre, shape.commodities, random) == 0
        # A run whose present consist stays can take no other.
        working = layout.works[eligible[layout.works] & (values[layout.works] > 0.5)]
        eligible[layout.works] &= np.isin(layout.run[layout.works], layout.run[working])
        columns = choices[eligible[choices]]
        remoteness = self._remoteness(centre, columns, shape.time_weight, random)
        free = np.zeros(len(values), dtype=bool)
        free[columns[np.argsort(remoteness, kind="stable")[:size]]] = True
        return self._with_followers(free)

    def _centre(self, values: Vector, shape: Shape, random: np.random.Generator) -> int:
        """A choice in use; in a repair, one of those that are the fewest rows from a broken rule."""
        layout = self.layout
        used = self.choices[values[self.choices] > 0.5]
        broken = layout.breaches[values[layout.breaches] > FEASIBILITY_TOLERANCE]
        if shape is REPAIR and len(broken):
            near = self._cluster == self._cluster[random.choice(broken)]
            for _ in range(3):
                near = self._pattern.T @ (self._pattern @ near) > 0
                if near[used].any():
                    return int(random.choice(used[near[used]]))
        return int(random.choice(used))

    def _commodities(self, values: Vector, centre: int, count: int, random: np.random.Generator) -> Mask:
        """The centre's commodities and some others, the busier the likelier."""
        weight = np.sqrt(self.carries.T @ values + 1) * random.exponential(size=self.carries.shape[1])
        weight[self.carries[[centre]].indices] = np.inf
        return np.isin(np.arange(len(weight)), np.argsort(-weight, kind="stable")[:count])

    def _remoteness(self, centre: int, columns: Indices, time_weight: float, random: np.random.Generator) -> Vector:
        layout, cycle = self.layout, self.layout.problem.railway.cycle
        lengths = csr_array(
            (random.uniform(0.3, 1.7, self.lanes.nnz), self.lanes.indices, self.lanes.indptr), shape=self.lanes.shape
        )
        ends = [layout.origin[centre], layout.destination[centre]]
        hops = np.minimum(dijkstra(lengths, directed=False, indices=ends, min_only=True), len(layout.stations))
        half_cycles = 2 * cycle.apart(layout.minute[columns], layout.minute[centre]) / cycle.minutes
        distances = np.maximum(hops[layout.origin[columns]], hops[layout.destination[columns]])
        remoteness: Vector = distances + time_weight * half_cycles
        return remoteness

    def _with_followers(self, free: Mask) -> Mask:
        touched = self._pattern @ free > 0
        follows = np.isin(self._cluster, self._row_cluster[touched])
        follows[self.choices] = False
        freed: Mask = (free | follows) & (self.program.upper > self.program.lower) | self._is_loose
        return freed

    def _clusters(self) -> tuple[Indices, Indices]:
        """Group the columns that are no choices by the rows that tie them, such as a station's ground arcs.

        Limits and the counts of the fleet tie nothing, or they would join every station. The few columns that only
        they hold are loose: always free.
        """
        program, layout = self.program, self.layout
        is_breach, is_owned = (
            np.isin(np.arange(program.column_count), part) for part in (layout.breaches, layout.owned)
        )
        ties = ((program.row_lower == program.row_upper) | (self._pattern @ is_breach == 0)) & (
            self._pattern @ is_owned == 0
        )
        is_follower = np.ones(program.column_count, dtype=bool)
        is_follower[layout.works] = is_follower[layout.rides] = False
        self._is_loose = is_follower & (self._pattern.T @ ties == 0) & (program.upper > program.lower)
        links = csr_array(self._pattern * ties[:, None] * is_follower)
        links.eliminate_zeros()
        _, labels = connected_components(block_array([[None, links.T], [links, None]]), directed=False)
        return labels[: program.column_count], labels[program.column_count :]
