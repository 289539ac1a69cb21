"""The network as a linear program, for districts with several pools or several states of a leg.

Rows: each leg is entered once, each crew leaves once, and every other node is left as often as it is entered. Few
of the arcs are ever worth taking, so they become columns only when the duals say so.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.model.arcs import FINISH, Array
from railplan.planning.crew.districts.model.network import Chains, ConnectionNetwork
from railplan.planning.crew.districts.tuning import FLOW

_TOLERANCE = 1e-5
_NO_COLUMN = -1
_STATUS = highspy.HighsModelStatus
# Strategy 0 lets HiGHS use the primal simplex after columns are added, which halves the time. Its usual perturbation
# of the costs would drown the network's tie-breaks.
_HIGHS_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 0,
    "dual_simplex_cost_perturbation_multiplier": 0.01,
    "threads": 1,
}


class UnsolvedError(Exception):
    """The time or the iterations ran out before the program was solved."""


class HighsFailedError(UnsolvedError):
    """HiGHS refused a call, or ended a solve in a way that no limit explains."""


def _checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise HighsFailedError("it refused a change to the model or its options")


def _new_highs() -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in _HIGHS_OPTIONS.items():
        _checked(highs.setOptionValue(option, value))
    return highs


def _run(highs: Any) -> None:
    """Solve to optimality, or raise.

    HiGHS keeps one scheduler for each calling thread, and refuses to run with another number of threads than that
    one has. On a thread of our own we neither meet the user's scheduler nor leave ours behind, and Ctrl-C is seen.
    """
    stop = threading.Event()
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt() if stop.is_set() else None)
    with ThreadPoolExecutor(1) as pool:
        try:
            result = pool.submit(highs.run).result()
        finally:
            stop.set()
    highs.cbSimplexInterrupt.clear()
    status = highs.getModelStatus()
    if status in (_STATUS.kTimeLimit, _STATUS.kIterationLimit):
        raise UnsolvedError
    if result == highspy.HighsStatus.kError or status != _STATUS.kOptimal:
        raise HighsFailedError(f"its status was {highs.modelStatusToString(status)!r}")


class FlowProgram:
    """Follows its network through refinements, so that each solve starts from the last.

    `effort` counts simplex iterations times rows, which unlike seconds are the same on every run.
    """

    def __init__(self, network: ConnectionNetwork, chains: Chains, deadline: Deadline) -> None:
        self._network, self._deadline = network, deadline
        self._legs, self._crews = len(network.district.legs), len(network.district.crews)
        self.effort = 0
        self._random = np.random.default_rng(network.district.terms.seed)
        self._highs = _new_highs()
        self._column_arc = np.zeros(0, dtype=int)
        self._column_head = np.zeros(0, dtype=int)
        self._costs = np.zeros(0)
        self._add_rows(np.ones(self._legs + self._crews))
        # Leaving a leg without a crew is allowed at a prohibitive price, so that any set of columns is feasible.
        legs, price = np.arange(self._legs, dtype=np.int32), 10 * network.arcs.cost.max() + 1
        ones = np.ones(self._legs)
        _checked(self._highs.addCols(self._legs, price * ones, 0 * ones, np.inf * ones, self._legs, legs, legs, ones))
        self._seed = self._arcs_along(chains)

    def solve(self, costs: Array) -> float:
        """The least cost of a flow, proven by the duals. An arc of infinite cost is closed."""
        self._add_rows(np.zeros(self._legs + len(self._network.nodes) - self._highs.getNumRow()))
        self._set_costs(costs)
        self._add_columns(self._seed)
        self._seed = self._seed[:0]
        return self._optimise()

    def used_arcs(self) -> Array:
        return self._flows()[0]

    def dive(self) -> Chains | None:
        """Settle the legs' states, the clearest first, until the flow is whole. None if a leg ends up uncovered."""
        network, caution = self._network, FLOW.first_caution
        while True:
            arcs, flows = self._flows()
            entered = np.bincount(network.head[arcs] + 1, flows, len(network.nodes) + 1)[1:]
            split = np.flatnonzero((entered > _TOLERANCE) & (entered < 1 - _TOLERANCE))
            if entered.sum() < self._legs - _TOLERANCE:
                return None
            if not len(split):
                return network.chains(network.arcs.tail[arcs], network.head[arcs])
            clearest = split[np.argsort(-entered[split], kind="stable")]
            costs, value = self._costs, self._highs.getObjectiveValue()
            batch = 1 + len(split) // caution
            # Most splits are ties between equal plans. Once a batch costs something, go back and take smaller ones.
            if self._settle(clearest[:batch]) > value + FLOW.tie_cost and batch > 1 and caution < FLOW.most_caution:
                caution *= FLOW.first_caution
                self._set_costs(costs)
                self._settle(clearest[:1])

    def _settle(self, nodes: Array) -> float:
        """Close the arcs into the other states of these nodes' legs, and solve. A leg's first node counts."""
        network = self._network
        legs, first = np.unique(network.node_leg[nodes], return_index=True)
        settled = np.full(self._legs + 1, FINISH)
        settled[legs] = nodes[first]
        chosen = settled[network.arcs.leg]
        self._set_costs(np.where((chosen == FINISH) | (chosen == network.head), self._costs, np.inf))
        return self._optimise()

    def _optimise(self) -> float:
        network, highs = self._network, self._highs
        iterations_left = FLOW.iterations_per_row * highs.getNumRow()
        while True:
            if self._deadline.passed or iterations_left <= 0:
                raise UnsolvedError
            _checked(highs.setOptionValue("simplex_iteration_limit", iterations_left))
            _checked(highs.setOptionValue("time_limit", highs.getRunTime() + self._deadline.seconds_left))
            _run(highs)
            iterations_left -= (iterations := highs.getInfo().simplex_iteration_count)
            self.effort += iterations * highs.getNumRow()
            duals = np.array(highs.getSolution().row_dual)
            leaving = duals[self._legs :]
            entering = np.append(duals[network.node_leg] - leaving, 0)
            reduced = self._costs - leaving[network.arcs.tail] - entering[network.head]
            reduced[self._column_arc[self._column_arc != _NO_COLUMN]] = 0
            attractive = np.flatnonzero(reduced < -_TOLERANCE)
            if not len(attractive):
                return float(duals[: self._legs + self._crews].sum())
            self._add_columns(self._draw(attractive, reduced[attractive], FLOW.draws))

    def _draw(self, arcs: Array, scores: Array, draws: int) -> Array:
        """A few of the lowest-scoring arcs out of each node and into each leg. Noise spreads out the many ties."""
        network, drawn = self._network, np.zeros(len(arcs), dtype=bool)
        groups = (network.arcs.tail[arcs], network.arcs.leg[arcs] + 1)
        for _ in range(draws):
            noisy = scores * self._random.uniform(0.5, 1, len(arcs))
            for group in groups:
                lowest = np.full(len(network.nodes) + 1, np.inf)
                np.minimum.at(lowest, group, noisy)
                drawn |= noisy == lowest[group]
        return arcs[drawn]

    def _arcs_along(self, chains: Chains) -> Array:
        """The arcs to start with: those of known chains, of finishing, and the next few that are on time."""
        network, arcs = self._network, self._network.arcs
        known = np.flatnonzero(network.along(chains) | (arcs.leg == FINISH))
        legs_ahead = arcs.leg - network.node_leg[arcs.tail]
        soon = np.flatnonzero(
            (arcs.delay == 0) & (legs_ahead > 0) & (legs_ahead <= FLOW.legs_ahead_per_crew * self._crews)
        )
        cheapest_entry = np.full(self._legs, np.inf)
        np.minimum.at(cheapest_entry, arcs.leg[soon], arcs.cost[soon])
        extra = arcs.cost[soon] - cheapest_entry[arcs.leg[soon]]
        # The offset lets the noise draw some dearer arcs too, such as the taxi rides that any plan needs.
        offset = 1 + 2 * extra.sum() / max(1, len(extra))
        return np.union1d(known, self._draw(soon, offset + extra, FLOW.first_draws))

    def _flows(self) -> tuple[Array, Array]:
        values = np.array(self._highs.getSolution().col_value)[self._legs :]
        return self._column_arc[values > _TOLERANCE], values[values > _TOLERANCE]

    def _set_costs(self, costs: Array) -> None:
        """Close the columns whose arcs are closed or now end in another node, and price the others anew."""
        self._costs = costs
        live = np.flatnonzero(self._column_arc != _NO_COLUMN)
        arcs = self._column_arc[live]
        moved = self._network.head[arcs] != self._column_head[live]
        closed = moved | np.isinf(costs[arcs])
        zeros, kept = np.zeros(closed.sum()), live[~closed]
        _checked(self._highs.changeColsBounds(len(zeros), (self._legs + live[closed]).astype(np.int32), zeros, zeros))
        _checked(self._highs.changeColsCost(len(kept), (self._legs + kept).astype(np.int32), costs[arcs[~closed]]))
        self._column_arc[live[closed]] = _NO_COLUMN
        self._add_columns(arcs[moved])

    def _add_rows(self, totals: Array) -> None:
        none = np.zeros(0, dtype=np.int32)
        _checked(
            self._highs.addRows(
                len(totals), totals, totals, 0, np.zeros(len(totals), dtype=np.int32), none, np.zeros(0)
            )
        )

    def _add_columns(self, arcs: Array) -> None:
        network = self._network
        arcs = arcs[np.isfinite(self._costs[arcs])]
        heads = network.head[arcs]
        rows = np.column_stack([self._legs + network.arcs.tail[arcs], self._legs + heads, network.arcs.leg[arcs]])
        values = np.where((heads == FINISH)[:, None], [1.0, 0.0, 0.0], [1.0, -1.0, 1.0])
        filled = values != 0
        starts = np.cumsum(filled.sum(axis=1)) - filled.sum(axis=1)
        bounds = np.zeros(len(arcs)), np.full(len(arcs), np.inf)
        entries = starts.astype(np.int32), rows[filled].astype(np.int32), values[filled]
        _checked(self._highs.addCols(len(arcs), self._costs[arcs], *bounds, filled.sum(), *entries))
        self._column_arc = np.append(self._column_arc, arcs)
        self._column_head = np.append(self._column_head, heads)
