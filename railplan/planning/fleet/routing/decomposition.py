"""The aggregated string decomposition (Vaidyanathan 2007, section 4.7.1)."""

from dataclasses import dataclass, replace

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.routing.strings import String, Strings, incidence
from railplan.planning.solver.highs import Options, solve
from railplan.planning.solver.statement import Statement, Terms

# The waits are only estimates, and the exchanges that follow mend more than a closer gap would.
_OPTIONS: Options = {"mip_rel_gap": 0.03, "mip_max_nodes": 5, "mip_allow_restart": False, "mip_detect_symmetry": False}


@dataclass(frozen=True)
class Decomposition:
    """How many of the commodity follow each string, at what estimated cost, and how many legs are left over."""

    flows: dict[String, int]
    cost: float
    uncovered: int


def decompose(job: tuple[Strings, float, Deadline]) -> Decomposition:
    """Σ_s holds[s, train] × follows[s] + uncovered[train] = flow[train], at least cost.

    Every string ends where strings start, so the connections between strings do not depend on the choice.
    """
    pool, ownership_per_minute, deadline = job
    trains, strings = pool.trains, pool.strings
    costs = np.array([trains.cost(string, ownership_per_minute) for string in strings])
    model = Statement()
    follows = model.variables("follows", [min(trains.flow[train] for train in string) for string in strings])
    uncovered = model.variables("uncovered", trains.flow.tolist(), integer=False)
    holds = incidence(trains, strings)
    for train, (start, end) in enumerate(zip(holds.indptr, holds.indptr[1:], strict=False)):
        terms: Terms = [
            (n, follows[s]) for n, s in zip(holds.data[start:end].tolist(), holds.indices[start:end], strict=True)
        ]
        model.equal("partition", [*terms, (1, uncovered[train])], trains.flow[train])
    model.measure("cost", zip(costs.tolist(), follows, strict=True))
    model.measure("cost", ((float(10 * costs.max(initial=1)), leftover) for leftover in uncovered))
    compiled = model.compile()
    values = solve(replace(compiled.program, cost=compiled.measures["cost"]), deadline, options=_OPTIONS).values
    counts = np.zeros(len(strings)) if values is None else values[compiled.columns["follows"]]
    flows = {string: round(count) for string, count in zip(strings, counts, strict=True) if count > 0.5}
    return Decomposition(flows, float(costs @ counts), round((trains.flow - holds @ counts).sum()))
