"""Compare railplan's first-order LP solver with those of HiGHS, in CPU seconds to the same accuracy."""

import argparse
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import polars as pl

import railplan
from railplan.cli.terminal.text import say, table_lines
from railplan.planning.fleet.model.model import build_model
from railplan.planning.fleet.model.objective import objective_of
from railplan.planning.fleet.network.problem import prepare
from railplan.planning.fleet.request import request_of
from railplan.planning.solver.dual_bound import dual_bound
from railplan.planning.solver.first_order import Iterate, relax
from railplan.planning.solver.highs import pass_program
from railplan.planning.solver.program import Indices, Program

FIRST_STEPS = 64
MOST_STEPS = 2**20
"""A solver that stops by its own tolerance takes no longer for more steps."""
FIXED_SHARE = 0.15
"""Of the runs' open choices, as in one step of a careful dive."""

Solver = Callable[[Program, int, Iterate | None], Iterate]
Row = dict[str, object]


def ours(program: Program, steps: int, start: Iterate | None) -> Iterate:
    return relax(program, 0, steps, lambda: False, start)


def of_highs(name: str, program: Program, steps: int, start: Iterate | None) -> Iterate:
    """Without presolve, after which HiGHS gives no solution at an iteration limit."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "threads": 1, "solver": name, "presolve": "off", "pdlp_iteration_limit": steps}
    for option, value in options.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not accept {option} = {value}.")
    pass_program(highs, replace(program, is_integer=np.zeros_like(program.is_integer)))
    if start:
        given = highspy.HighsSolution()
        given.col_value, given.row_dual = start.values.tolist(), start.duals.tolist()
        highs.setSolution(given)
    if highs.run() == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS could not run {name}.")
    found = highs.getSolution()
    return Iterate(np.array(found.col_value), np.array(found.row_dual))


SOLVERS: dict[str, Solver] = {"railplan": ours, **{name: partial(of_highs, name) for name in ("pdlp", "hipdlp")}}


def race(solver: Solver, program: Program, start: Iterate | None, accuracy: float, most_seconds: float) -> Row:
    """Start anew with twice the steps until both errors are small. Only the last try counts, without its judging."""
    steps = FIRST_STEPS
    while True:
        began = time.process_time()
        found = solver(program, steps, start)
        seconds = time.process_time() - began
        value, activity = program.value(found.values), program.matrix @ found.values
        gap = abs(value - dual_bound(program, found.duals).bound) / max(1, abs(value))
        violation = float(np.abs(activity - np.clip(activity, program.row_lower, program.row_upper)).mean())
        is_spent = 2 * seconds > most_seconds or steps >= MOST_STEPS or not math.isfinite(gap)
        if (is_reached := max(gap, violation) <= accuracy) or is_spent:
            errors = {"gap": f"{gap:.1e}", "violation": f"{violation:.1e}"}
            return {"steps": steps, "cpu_seconds": f"{seconds:.3f}", **errors, "reached": is_reached}
        steps *= 2


def after_fixing(program: Program, works: Indices, solved: Iterate) -> Program:
    """The program with the choices fixed that are made, and a share of those that are most nearly made."""
    values = solved.values[works]
    undecided = np.flatnonzero((values > 0.5) & (values < 0.99))
    nearest = undecided[np.argsort(-values[undecided])[: math.ceil(FIXED_SHARE * len(undecided))]]
    lower = program.lower.copy()
    lower[works[values >= 0.99]] = lower[works[nearest]] = 1
    return replace(program, lower=lower)


def compare(extract: Path, names: Sequence[str], accuracy: float, most_seconds: float) -> Iterator[Row]:
    model = build_model(prepare(request_of(railplan.read(extract))))
    objective = objective_of(model)
    program = replace(model.program, cost=objective.blend + objective.breach_prices)
    solved = relax(program, accuracy / 10, 8192, lambda: False)  # which also compiles the kernels
    dived = after_fixing(program, np.arange(program.column_count)[model.columns("works")], solved)
    for start, (its_program, iterate) in {"cold": (program, None), "resumed": (dived, solved)}.items():
        for name in names:
            result = race(SOLVERS[name], its_program, iterate, accuracy, most_seconds)
            yield {"columns": program.column_count, "start": start, "solver": name, **result}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.first_order", description=__doc__)
    parser.add_argument("extract", metavar="EXTRACT", type=Path)
    parser.add_argument("--accuracy", type=float, default=1e-3, help="of the gap and the mean row violation")
    parser.add_argument("--most-seconds", type=float, default=4, help="for one try; default: %(default)s")
    parser.add_argument("--solver", action="append", choices=SOLVERS, help="may be repeated; default: all")
    arguments = parser.parse_args()
    rows = compare(arguments.extract, arguments.solver or list(SOLVERS), arguments.accuracy, arguments.most_seconds)
    say(*table_lines(pl.DataFrame(list(rows))))


if __name__ == "__main__":
    main()
