"""Hands a program to a solver that Pyomo drives, and believes only what can be checked or is plainly stated."""

import logging
import math
import subprocess
import threading
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition as Ending

from railplan.core.deadline import Deadline
from railplan.core.errors import InputError, Problem, RailplanError
from railplan.planning.solver.highs import Options, Outcome
from railplan.planning.solver.program import FEASIBILITY_TOLERANCE, Program, Vector
from railplan.planning.solver.statement import linear

log = logging.getLogger(__name__)

SETTING = "assignment.solver"
LEAST_TIE_BREAK_SECONDS = 2
REPORTED_PRECISION = 1e-6
"""Some interfaces read the bound from a log, where it is rounded."""

_OPTIMAL = (Ending.optimal, Ending.globallyOptimal)
_INFEASIBLE = (Ending.infeasible, Ending.infeasibleOrUnbounded)
_STOPPED = (
    *(Ending.maxTimeLimit, Ending.maxIterations, Ending.maxEvaluations, Ending.intermediateNonInteger),
    *(Ending.feasible, Ending.locallyOptimal, Ending.noSolution, Ending.other, Ending.unknown),
)
_ONE_AT_A_TIME = threading.Lock()
"""Two Pyomo solves in two threads deadlock."""


def installed_solver(name: str) -> Any:
    """Pyomo would run a name that it does not know as a program, which an extract must not be able to ask for."""
    if name not in pyo.SolverFactory:
        remedy = "Use one such as highs, cbc, glpk, scip, gurobi or cplex; `pyomo help --solvers` lists them."
        raise InputError([Problem(SETTING, "Pyomo knows no solver of this name.", remedy, value=name)])
    with LoggingIntercept(module="pyomo"):
        try:
            solver = pyo.SolverFactory(name)
            if solver.available(exception_flag=False):
                return solver
        except Exception as error:  # each interface has its own way to fail
            log.info("%s: %s", name, error)
    remedy = "Install it, with its program on the PATH or its package beside railplan, or use highs."
    raise InputError([Problem(SETTING, "This solver is not installed, or has no licence.", remedy, value=name)])


@dataclass
class PyomoSolver:
    """Called like `highs.solve`. Its first program is the objective, and later ones break ties in as much time."""

    name: str
    first_seconds: float | None = None

    def __call__(
        self, program: Program, deadline: Deadline, start: Vector | None = None, options: Options | None = None
    ) -> Outcome:
        """The options are those of HiGHS, so they only say how near the bound a plan must be to count as optimal."""
        if self.first_seconds is not None:
            deadline = deadline.within(max(self.first_seconds, LEAST_TIE_BREAK_SECONDS))
        started = time.monotonic()
        values, bound, has_ended = self._solve(program, deadline)
        self.first_seconds = self.first_seconds or time.monotonic() - started
        if values is None or (start is not None and program.value(start) < program.value(values)):
            return Outcome(None, bound)
        value, gaps = program.value(values), options or {}
        allowed = max(float(gaps.get("mip_rel_gap", 0)) * abs(value), float(gaps.get("mip_abs_gap", 0)))
        return Outcome(values, bound, has_ended and value - bound <= allowed + REPORTED_PRECISION * (1 + abs(value)))

    def _solve(self, program: Program, deadline: Deadline) -> tuple[Vector | None, float, bool]:
        """The values, the bound, and whether the solver came to its end."""
        model = _stated(program)
        if deadline.passed:
            return None, -math.inf, False
        # Several programs take only whole seconds.
        seconds = max(1, int(deadline.seconds_left)) if deadline.seconds_left < math.inf else None
        started = time.monotonic()
        if (results := self._run(model, seconds)) is None:
            return None, -math.inf, False
        ending = results.solver.termination_condition
        log.info("%s: %s", self.name, ending)
        if ending == Ending.userInterrupt:
            raise KeyboardInterrupt
        if ending in _INFEASIBLE:
            # CBC says so too when its time runs out in preprocessing.
            return None, -math.inf if seconds and time.monotonic() - started >= seconds else math.inf, False
        if ending not in (*_OPTIMAL, *_STOPPED):
            raise self._failure(f"it ended with the status {ending}")
        values, has_ended = _values(model, results, program), ending in _OPTIMAL
        if values is None:
            if has_ended:
                raise self._failure("what it calls optimal is not whole, or breaks the model")
            return None, -math.inf, False
        return values, _bound(results.problem.lower_bound, program.value(values), has_ended), has_ended

    def _run(self, model: Any, seconds: int | None) -> Any:
        """None if the solver overran its time, so that Pyomo ended it."""
        with _ONE_AT_A_TIME:
            solver = installed_solver(self.name)
            try:
                with LoggingIntercept(module="pyomo"):
                    return solver.solve(model, load_solutions=False, **({"timelimit": seconds} if seconds else {}))
            except subprocess.TimeoutExpired:
                return None
            except Exception as error:
                raise self._failure(f"{type(error).__name__}: {error}") from error

    def _failure(self, reason: str) -> RailplanError:
        return RailplanError(f"The solver {self.name} failed: {reason}. Set {SETTING} to one for integer programs.")


def _stated(program: Program) -> Any:
    """From the matrix, which has the rows that tie-breaks add."""
    model, matrix = pyo.ConcreteModel(), program.matrix
    model.x = pyo.Var(
        range(program.column_count),
        domain=lambda _, j: pyo.Integers if program.is_integer[j] else pyo.Reals,
        bounds=lambda _, j: (float(program.lower[j]), float(program.upper[j])),
    )
    columns = list(model.x.values())
    model.cost = pyo.Objective(expr=linear(zip(program.cost.tolist(), columns, strict=True)))
    model.rows = pyo.ConstraintList()
    for row, (lower, upper) in enumerate(zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        body = linear(zip(matrix.data[span].tolist(), (columns[j] for j in matrix.indices[span]), strict=True))
        model.rows.add(body == upper if lower == upper else (lower, body, upper))
    return model


def _values(model: Any, results: Any, program: Program) -> Vector | None:
    """None unless they solve the program: a solver that is stopped early may hand back its relaxation."""
    if not len(results.solution):
        return None
    with LoggingIntercept(module="pyomo"):
        model.solutions.load_from(results)
    found = np.array([variable.value or 0 for variable in model.x.values()], dtype=float)
    values = np.where(program.is_integer, found.round(), found)
    return values if np.abs(values - found).max() <= 10 * FEASIBILITY_TOLERANCE and program.admits(values) else None


def _bound(reported: object, value: float, has_ended: bool) -> float:
    """Some interfaces give the plan's own value as the bound of a search that was cut short."""
    if not isinstance(reported, int | float) or not math.isfinite(reported):
        return -math.inf
    margin = REPORTED_PRECISION * (1 + abs(value))
    if has_ended:
        return min(reported, value)
    return reported - margin if reported < value - margin else -math.inf
