"""A proven lower bound from duals that are only roughly right."""

from typing import Any, NamedTuple

import numpy as np

from railplan.planning.solver.compiled import kernel
from railplan.planning.solver.program import Program, Vector

WIDE_RANGE = 20
"""A column that can range further than this makes a small error in its reduced cost expensive."""


class Certificate(NamedTuple):
    """No solution costs less than `bound`, plus the reduced cost of any column that it raises from 0 to 1."""

    bound: float
    reduced_costs: Vector


def dual_bound(program: Program, duals: Vector) -> Certificate:
    """By weak duality, any duals with the right signs give a bound, since every column is bounded."""
    duals = np.where(np.isinf(program.row_lower), np.minimum(duals, 0), duals)
    duals = np.where(np.isinf(program.row_upper), np.maximum(duals, 0), duals)
    columns, is_equality = program.by_column, program.row_lower == program.row_upper
    wide = np.flatnonzero(program.upper - program.lower > WIDE_RANGE)
    best = _lagrangian(program, duals)
    for passes in (2, 4, 30):
        _mend(columns.indptr, columns.indices, columns.data, program.cost, wide, is_equality, duals, passes)
        best = max(best, _lagrangian(program, duals), key=lambda certificate: certificate.bound)
    return best


def _lagrangian(program: Program, duals: Vector) -> Certificate:
    reduced = program.cost - program.matrix.T @ duals
    sides = np.where(duals > 0, program.row_lower, np.where(duals < 0, program.row_upper, 0))
    ends = np.where(reduced > 0, program.lower, program.upper)
    return Certificate(float((duals * sides).sum() + (reduced * ends).sum()), reduced)


@kernel
def _mend(starts: Any, rows: Any, data: Any, cost: Any, wide: Any, is_equality: Any, duals: Any, passes: int) -> None:
    """Move duals until no wide column has a negative reduced cost. On a network this is Bellman and Ford's method."""
    for _ in range(passes):
        changed = False
        for j in wide:
            reduced, entering = cost[j], -1
            for k in range(starts[j], starts[j + 1]):
                reduced -= data[k] * duals[rows[k]]
                if is_equality[rows[k]] and (entering < 0 or data[entering] < 0 < data[k]):
                    entering = k
            if reduced < -1e-11 and entering >= 0:
                duals[rows[entering]] += reduced / data[entering]
                changed = True
        if not changed:
            return
