"""Solves a program that is too large for HiGHS as it stands, by looking only near its relaxation."""

from dataclasses import replace

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.solver.first_order import relax
from railplan.planning.solver.highs import solve
from railplan.planning.solver.program import Program, Vector

SMALL_PROGRAM_COLUMNS = 2000


def solve_near_relaxation(program: Program, deadline: Deadline) -> Vector | None:
    """Keep the whole part of the relaxation's values, and let HiGHS choose among the columns that look useful."""
    options: dict[str, bool | int | float | str] = {"mip_rel_gap": 1e-3, "mip_max_nodes": 50}
    if program.column_count > SMALL_PROGRAM_COLUMNS:
        iterate = relax(program, 1e-5, 8192, lambda: deadline.passed)
        reduced = program.cost - program.matrix.T @ iterate.duals
        for kept_share, slack in ((0.3, 0), (0.6, 1)):
            is_useful = (iterate.values > 1e-3) | (reduced <= np.quantile(reduced[program.is_integer], kept_share))
            lower = np.where(program.is_integer, np.maximum(0, np.floor(iterate.values + 0.01) - slack), program.lower)
            upper = np.where(program.is_integer & ~is_useful, lower, program.upper)
            values = solve(replace(program, lower=lower, upper=upper), deadline, options=options).values
            if values is not None:
                return values
    return solve(program, deadline, options=options).values
