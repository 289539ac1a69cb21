"""The thesis's integer programs (Vaidyanathan 2007, sections 2.3.2 and 2.4), in which delays are local.

The relaxed model leaves FIFO out. Quadratic cost perturbation (QCP) makes FIFO the cheapest of equal choices, and
successive constraint generation (SCG) forbids each violation that turns up.
"""

import math
import sys
from collections import defaultdict
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.deadline import Deadline
from railplan.core.settings.crew import CrewMethod
from railplan.planning.crew.districts.model.arcs import FINISH, Array
from railplan.planning.crew.districts.model.network import Chains, ConnectionNetwork
from railplan.planning.crew.districts.rules.district import NEVER
from railplan.planning.crew.districts.rules.labels import CrewLabel, label_to_finish
from railplan.planning.crew.districts.tuning import MIP
from railplan.planning.solver import highs
from railplan.planning.solver.program import Program

_BYTES_PER_MB = 2**20


class MipSize(NamedTuple):
    memory_mb: float
    build_seconds: float

    @classmethod
    def of(cls, columns: int) -> "MipSize":
        build_seconds = MIP.import_seconds * ("pyomo" not in sys.modules) + columns * MIP.build_seconds_per_column
        return cls(columns * MIP.bytes_per_column / _BYTES_PER_MB, build_seconds)


class _Queues(NamedTuple):
    """For each column: its FIFO queue (-1 if none), and when the crew joins and leaves it (NEVER if it stays)."""

    queue: Array
    joins: Array
    leaves: Array


def estimate_size(network: ConnectionNetwork, known: Chains) -> MipSize:
    return MipSize.of(len(_arcs_worth_stating(network, known)))


def solve_mip(
    network: ConnectionNetwork, known: Chains, method: CrewMethod, deadline: Deadline, max_memory_mb: float = math.inf
) -> tuple[Chains, int]:
    """The model's chains, or the known ones if time runs out first; and the pairs of calls still out of turn."""
    arcs = _arcs_worth_stating(network, known)
    size = MipSize.of(len(arcs))
    if size.build_seconds > deadline.seconds_left:
        return known, 0
    from railplan.planning.solver.statement import collector_paused  # Pyomo is slow to import

    queues = _queues(network, arcs)
    with collector_paused():
        program = _relaxed_model(network, arcs)
    max_entries = program.matrix.nnz + (max_memory_mb - size.memory_mb) * _BYTES_PER_MB / MIP.bytes_per_cut_entry
    if method == "qcp":
        program = replace(program, cost=program.cost + _perturbation(network, queues))
    chains, violations = known, list[tuple[int, int]]()
    for _ in range(MIP.constraint_rounds if method == "scg" else 1):
        outcome = highs.solve(program, deadline, options={"random_seed": network.district.terms.seed})
        # A solve that was cut short may be far worse than the round before it.
        if outcome.values is None or (violations and not outcome.is_optimal):
            break
        taken = np.flatnonzero(outcome.values)
        chains = network.chains(network.arcs.tail[arcs[taken]], network.head[arcs[taken]])
        violations = _out_of_turn(queues, taken)
        if not violations or method != "scg":
            break
        rows = _fifo_rows(network.arcs.tail[arcs], queues, violations, max_entries - program.matrix.nnz, deadline)
        if rows is None:
            break
        program = program.with_rows(rows, np.full(len(violations), -np.inf), np.ones(len(violations)))
    return chains, len(violations)


def _arcs_worth_stating(network: ConnectionNetwork, known: Chains) -> Array:
    """Long waits and delays are left out, as in the thesis, but for those that keep the model feasible."""
    arcs = network.arcs
    calls = np.array([*(leg.call_minute for leg in network.district.legs), -NEVER])
    released = np.array([position.released_minute for position in network.positions])
    soon = (calls[arcs.leg] - released[arcs.tail] <= MIP.longest_wait_minutes) | (arcs.tail < len(known))
    return np.flatnonzero(network.forward & ((soon & (arcs.delay <= MIP.longest_delay_minutes)) | network.along(known)))


def _relaxed_model(network: ConnectionNetwork, arcs: Array) -> Program:
    """min Σ cost·x, with x binary on each arc and:

    cover:   Σ x into a leg = 1                                   (2.1b)
    supply:  Σ x out of a crew = 1                                (2.1c)
    balance: Σ x into a pool's leg = Σ x out of that pool's leg   (2.1e, 2.1f)
    """
    from railplan.planning.solver.statement import Statement, ones, times

    model = Statement()
    flows = model.variables("flow", [1] * len(arcs))
    leaving, entering, covering = defaultdict(list), defaultdict(list), defaultdict(list)
    ends = (column[arcs].tolist() for column in (network.arcs.tail, network.head, network.arcs.leg))
    for flow, tail, head, leg in zip(flows, *ends, strict=True):
        leaving[tail].append(flow)
        entering[head].append(flow)
        covering[leg].append(flow)
    crews = len(network.district.crews)
    for leg in range(len(network.district.legs)):
        model.equal("cover", ones(covering[leg]), 1)
    for crew in range(crews):
        model.equal("supply", ones(leaving[crew]), 1)
    for node in range(crews, len(network.nodes)):
        model.equal("balance", ones(entering[node]) + times(-1, ones(leaving[node])), 0)
    model.measure("cost", zip(network.tie_broken_costs()[arcs].tolist(), flows, strict=True))
    compiled = model.compile()
    return replace(compiled.program, cost=compiled.measures["cost"])


def _queues(network: ConnectionNetwork, arcs: Array) -> _Queues:
    legs = network.district.legs
    numbers: dict[tuple[str, str], int] = {}
    rows = []
    for tail, leg, delay, joins in zip(
        *(
            column[arcs].tolist()
            for column in (network.arcs.tail, network.arcs.leg, network.arcs.delay, network.arcs.ready)
        ),
        strict=True,
    ):
        book = network.books[network.nodes[tail].pool_id]
        if leg == FINISH:
            last = label_to_finish(book, CrewLabel(0.0, network.positions[tail])).position
            station, joins, leaves = last.station, book.ready_minute(last), NEVER
        else:
            station, leaves = legs[leg].origin, legs[leg].call_minute + delay
        queued = book.pool.fifo and joins != NEVER
        rows.append((numbers.setdefault((book.pool.pool_id, station), len(numbers)) if queued else -1, joins, leaves))
    return _Queues(*np.array(rows).T)


def _perturbation(network: ConnectionNetwork, queues: _Queues) -> Array:
    """k·wait² for each wait in a queue. Two crossed waits cost more than the same two in turn."""
    last_call = queues.leaves[queues.leaves != NEVER].max(initial=network.district.terms.horizon_minute)
    days = np.maximum(0, np.minimum(queues.leaves, last_call + 1) - queues.joins) / MINUTES_PER_DAY
    return np.where(queues.queue < 0, 0, MIP.cost_of_a_day_in_the_queue * days**2)


def _out_of_turn(queues: _Queues, taken: Array) -> list[tuple[int, int]]:
    """Pairs of columns in which the first joins a queue before the second and leaves it later."""
    members = defaultdict(list)
    for column in taken[np.argsort(queues.joins[taken], kind="stable")].tolist():
        if queues.queue[column] >= 0:
            members[queues.queue[column]].append((column, int(queues.joins[column]), int(queues.leaves[column])))
    return [
        (first, second)
        for queue in members.values()
        for (first, joins, leaves), (second, joins_later, leaves_sooner) in combinations(queue, 2)
        if joins < joins_later and leaves_sooner < leaves
    ]


def _fifo_rows(
    tails: Array, queues: _Queues, violations: list[tuple[int, int]], entries_left: float, deadline: Deadline
) -> csr_array | None:
    """Σ x(second crew leaves by t) + Σ x(first crew leaves after t) ≤ 1: a form of (2.1g) that needs no big M.

    None if the memory or the time runs out.
    """
    rows = []
    for first, second in violations:
        same_queue, left_by_then = queues.queue == queues.queue[first], queues.leaves <= queues.leaves[second]
        crossing = np.where(left_by_then, tails == tails[second], tails == tails[first])
        rows.append(np.flatnonzero(same_queue & crossing))
        entries_left -= len(rows[-1])
        if entries_left < 0 or deadline.passed:
            return None
    starts = np.cumsum([0, *map(len, rows)])
    return csr_array((np.ones(starts[-1]), np.concatenate(rows), starts), shape=(len(rows), len(tails)))
