"""Hands a whole program to a solver: the objective's first level, and then its tie-breaks."""

import math
from collections.abc import Callable
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.model.objective import Objective
from railplan.planning.solver.highs import LIGHT_ROOT, Options, Outcome, solve
from railplan.planning.solver.program import Program, Vector

Solver = Callable[[Program, Deadline, Vector | None, Options], Outcome]

TIE_BREAK_NODES = 200
HARD_PROOF_ITERATIONS = 20_000
"""Branching on a tie-break repeats the proof. Where that was hard and ties are rare, as among costs, it is left out."""


def without_breaches(model: Model, program: Program) -> Program:
    """The program in which no rule may be broken."""
    upper = program.upper.copy()
    upper[model.columns("breaches")] = 0
    return replace(program, upper=upper)


def solve_in_order(
    program: Program,
    objective: Objective,
    deadline: Deadline,
    start: Vector | None = None,
    options: Options | None = None,
    solver: Solver = solve,
) -> Outcome:
    """The outcome's bound and status are those of the first level."""
    # A plan less than a whole unit above the bound is optimal.
    gap: Options = {"mip_abs_gap": 0.999} if objective.counts_units else {}
    first = solver(replace(program, cost=objective.levels[0]), deadline, start, gap | (options or {}))
    values = first.values
    if values is None or not first.is_optimal:
        return first
    branches = objective.counts_units or first.effort < HARD_PROOF_ITERATIONS
    tie_options: Options = {"mip_max_nodes": TIE_BREAK_NODES} if branches else LIGHT_ROOT | {"mip_max_nodes": 1}
    for settled, level in zip(objective.levels, objective.levels[1:], strict=False):
        reached = float(settled @ values)
        program = program.with_ceiling(settled, reached + 1e-6 + 1e-9 * math.fabs(reached))
        tie_break = solver(replace(program, cost=level), deadline, values, tie_options)
        if tie_break.values is not None:
            values = tie_break.values
    return replace(first, values=values)
