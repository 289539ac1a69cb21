"""Hands a program to HiGHS, and says plainly what came back."""

import math
import threading
from collections.abc import Sequence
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

OVERRUN_SECONDS = 0.7
"""HiGHS does not look at the clock everywhere. So long after its deadline, it is left to end by itself."""

_STATUS = highspy.HighsModelStatus
_ERROR = highspy.HighsStatus.kError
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
    """Solve until done, until the deadline, or until `stop` is set or Ctrl-C is pressed.

    HiGHS runs on a thread of its own. Python sees Ctrl-C only between its own instructions, and HiGHS refuses to run
    on a thread where the user's own code has run it with another number of threads.
    """
    if not program.column_count:
        return Outcome(np.zeros(0), 0, is_optimal=True) if program.admits(np.zeros(0)) else Outcome(None, math.inf)
    stops, pool, incumbents = [threading.Event(), stop or threading.Event()], ThreadPoolExecutor(1), list[Outcome]()
    try:
        answer = pool.submit(_solve, program, deadline, start, options or {}, stops, incumbents)
        return answer.result(min(deadline.seconds_left + OVERRUN_SECONDS, threading.TIMEOUT_MAX))
    except TimeoutError:
        return incumbents[-1] if incumbents else Outcome(None, -math.inf)
    finally:
        stops[0].set()
        pool.shutdown(wait=False)


def _solve(
    program: Program,
    deadline: Deadline,
    start: Vector | None,
    options: Options,
    stops: Sequence[threading.Event],
    incumbents: list[Outcome],
) -> Outcome:
    highs = _solver(program, deadline, options, stops)
    is_mip = bool(program.is_integer.any())
    if start is not None and is_mip:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)  # a refused start is only no help

    def keep(event: Any) -> None:
        incumbents[:] = [Outcome(_rounded(program, event.data_out.mip_solution), -math.inf)]

    highs.cbMipImprovingSolution.subscribe(keep)
    outcome = _outcome(highs, program, is_mip) if _run(highs) else Outcome(None, -math.inf)
    highs.clearCallbacks()
    highs.clear()
    return outcome


def _run(highs: Any) -> bool:
    """False if HiGHS failed on the numbers, so that nothing it says can be trusted. A refusal to start is raised."""
    if highs.run() != _ERROR:
        return True
    if highs.getModelStatus() in (_STATUS.kNotset, _STATUS.kLoadError, _STATUS.kModelError):
        raise RuntimeError("HiGHS refused to run.")
    return False


class LinearSession:
    """A program without its integrality, to be solved again and again from the last basis as bounds change.

    It runs HiGHS on the calling thread, which must be one of railplan's own.
    """

    def __init__(self, program: Program, deadline: Deadline, stop: threading.Event) -> None:
        self._highs = _solver(replace(program, is_integer=np.zeros_like(program.is_integer)), deadline, {}, [stop])
        self.iterations = 0

    @property
    def values(self) -> Vector:
        return np.array(self._highs.getSolution().col_value)

    def set_bounds(self, columns: Indices, lower: Vector, upper: Vector) -> None:
        if self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper) == _ERROR:
            raise RuntimeError("HiGHS rejected new bounds.")

    def solve(self) -> float:
        """The optimal value; infinite if there is none, or no time to find it."""
        if not _run(self._highs):
            return math.inf
        info = self._highs.getInfo()
        self.iterations += max(0, info.simplex_iteration_count)
        return float(info.objective_function_value) if self._highs.getModelStatus() == _STATUS.kOptimal else math.inf

    def solve_within(self, columns: Indices, lower: Vector, upper: Vector) -> float:
        self.set_bounds(columns, lower, upper)
        return self.solve()


def _solver(program: Program, deadline: Deadline, options: Options, stops: Sequence[threading.Event]) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    defaults: Options = {"output_flag": False, "threads": 1, "parallel": "off", "random_seed": 0, "mip_rel_gap": 0.0}
    for name, value in (defaults | {"time_limit": deadline.seconds_left} | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not accept the option {name} = {value!r}.")
    pass_program(highs, program)

    def interrupt_if_asked(event: Any) -> None:
        if deadline.passed or any(stop.is_set() for stop in stops):
            event.interrupt()

    for callback in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        callback.subscribe(interrupt_if_asked)
    return highs


def pass_program(highs: Any, program: Program) -> None:
    if np.isnan(program.cost).any():  # HiGHS takes it, and then loops without looking at the clock
        raise RuntimeError("A cost is not a number.")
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
    if status == _ERROR:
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
    duals = None if is_mip else np.array(solution.row_dual)
    return Outcome(_rounded(program, solution.col_value), bound, is_optimal, duals, effort)


def _rounded(program: Program, solution: Any) -> Vector:
    values = np.array(solution)
    values[program.is_integer] = values[program.is_integer].round()
    return values
