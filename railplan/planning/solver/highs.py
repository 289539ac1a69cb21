"""Hands a program to HiGHS, and says plainly what came back."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.solver.program import Indices, Program, Vector

Options = dict[str, bool | int | float | str]

LIGHT_ROOT: Options = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 0,
}
"""Leaves out the work before branching that seldom pays when a good plan is at hand."""

_STATUS = highspy.HighsModelStatus
_FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)


@dataclass(frozen=True)
class Outcome:
    """`values` is None if nothing was found, and `bound` is infinite if nothing exists.

    `effort` counts simplex iterations, which unlike seconds are the same on every run.
    """

    values: Vector | None
    bound: float
    is_optimal: bool = False
    duals: Vector | None = None
    effort: int = 0

    @property
    def is_infeasible(self) -> bool:
        return self.bound == math.inf


def solve(
    program: Program,
    deadline: Deadline,
    start: Vector | None = None,
    options: Options | None = None,
    stop: threading.Event | None = None,
) -> Outcome:
    """Solve until done, until the deadline, or until `stop` is set or Ctrl-C is pressed."""
    if stop is not None:
        return _solve(program, deadline, start, options or {}, stop)
    # Python sees Ctrl-C only between its own instructions, so the solver runs beside the calling thread.
    stop = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(_solve, program, deadline, start, options or {}, stop).result()
        finally:
            stop.set()


def _solve(
    program: Program, deadline: Deadline, start: Vector | None, options: Options, stop: threading.Event
) -> Outcome:
    if not program.column_count:
        return Outcome(np.zeros(0), 0, is_optimal=True) if program.admits(np.zeros(0)) else Outcome(None, math.inf)
    highs = _solver(program, deadline, options, stop)
    is_mip = bool(program.is_integer.any())
    if start is not None and is_mip:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.run()
    outcome = _outcome(highs, program, is_mip)
    highs.clearCallbacks()
    highs.clear()
    return outcome


class LinearSession:
    """A program without its integrality, to be solved again and again from the last basis as bounds change."""

    def __init__(self, program: Program, deadline: Deadline, stop: threading.Event) -> None:
        self._highs = _solver(replace(program, is_integer=np.zeros_like(program.is_integer)), deadline, {}, stop)
        self.iterations = 0

    @property
    def values(self) -> Vector:
        return np.array(self._highs.getSolution().col_value)

    def set_bounds(self, columns: Indices, lower: Vector, upper: Vector) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def solve(self) -> float:
        """The optimal value; infinite if there is none, or no time to find it."""
        self._highs.run()
        info = self._highs.getInfo()
        self.iterations += max(0, info.simplex_iteration_count)
        return float(info.objective_function_value) if self._highs.getModelStatus() == _STATUS.kOptimal else math.inf

    def solve_within(self, columns: Indices, lower: Vector, upper: Vector) -> float:
        self.set_bounds(columns, lower, upper)
        return self.solve()


def _solver(program: Program, deadline: Deadline, options: Options, stop: threading.Event) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    defaults: Options = {"output_flag": False, "threads": 1, "parallel": "off", "random_seed": 0, "mip_rel_gap": 0.0}
    for name, value in (defaults | {"time_limit": deadline.seconds_left} | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not accept the option {name} = {value!r}.")
    _pass_program(highs, program)

    def interrupt_if_asked(event: Any) -> None:
        if stop.is_set() or deadline.passed:
            event.interrupt()

    for callback in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        callback.subscribe(interrupt_if_asked)
    return highs


def _pass_program(highs: Any, program: Program) -> None:
    columns = program.by_column
    status = highs.passModel(
        program.column_count,
        len(program.row_lower),
        columns.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(columns.indptr.astype(np.int32), columns.indices.astype(np.int32), columns.data),
        program.is_integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS rejected the model.")


def _outcome(highs: Any, program: Program, is_mip: bool) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    effort = max(0, info.simplex_iteration_count)
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return Outcome(None, math.inf, effort=effort)
    is_optimal = status == _STATUS.kOptimal
    bound = info.mip_dual_bound if is_mip else info.objective_function_value if is_optimal else -math.inf
    if not math.isfinite(bound):
        bound = -math.inf
    if info.primal_solution_status != _FEASIBLE:
        return Outcome(None, bound, effort=effort)
    solution = highs.getSolution()
    values = np.array(solution.col_value)
    values[program.is_integer] = values[program.is_integer].round()
    return Outcome(values, bound, is_optimal, None if is_mip else np.array(solution.row_dual), effort)
