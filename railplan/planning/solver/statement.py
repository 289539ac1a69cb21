"""States a model in Pyomo, family by family, and compiles it to a matrix."""

import gc
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn.plugins.standard_form import BoundType, LinearStandardFormCompiler, StandardFormFormat
from scipy.sparse import csr_array

from railplan.core.deadline import Deadline
from railplan.planning.solver.limits import out_of_time
from railplan.planning.solver.program import Program, Vector

COMPILING_SHARE = 0.5
"""Compiling cannot be interrupted, and takes about this share of the time that stating took."""

Variable = Any
Terms = list[tuple[float, Variable]]
"""A linear expression, as coefficients and variables."""


def linear(terms: Iterable[tuple[float, Variable]]) -> Any:
    """The terms as a Pyomo expression. This is several times as fast as `sum`."""
    return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])


def ones(variables: Iterable[Variable]) -> Terms:
    return [(1, variable) for variable in variables]


def times(factor: float, terms: Terms) -> Terms:
    return [(factor * coefficient, variable) for coefficient, variable in terms]


@dataclass(frozen=True)
class Compiled:
    """The program has no cost yet: each of the `measures` is a candidate. `columns` locates the variable families."""

    program: Program
    measures: dict[str, Vector]
    columns: dict[str, slice]
    rows: Sequence[Any] = ()
    """Pyomo's record of each row."""


class Statement:
    """A Pyomo model under construction, which is given up if it cannot be compiled by the deadline.

    Rows and variables may say what they are `about`. That is kept, in `subjects`, only for a model that people read.
    """

    def __init__(self, deadline: Deadline | None = None, keeps_subjects: bool = False) -> None:
        self.subjects: dict[int, object] | None = {} if keeps_subjects else None
        """By the `id` of the row or variable."""
        self._deadline, self._started = deadline or Deadline(), time.monotonic()
        self.pyomo = pyo.ConcreteModel()
        self._families: dict[str, list[Variable]] = {}
        self._measures: dict[str, Terms] = {}
        self._columns: dict[int, int] = {}

    def variables(
        self, name: str, uppers: Sequence[float], integer: bool = True, about: Sequence[object] = ()
    ) -> list[Variable]:
        """A family of variables from 0 to each of the upper bounds."""
        family = pyo.Var(range(len(uppers)), domain=pyo.NonNegativeIntegers if integer else pyo.NonNegativeReals)
        self.pyomo.add_component(name, family)
        self._families[name] = list(family.values())
        for variable, upper in zip(self._families[name], uppers, strict=True):
            variable.setub(upper)
        if self.subjects is not None:
            self.subjects.update(zip(map(id, self._families[name]), about, strict=False))
        return self._families[name]

    def variable(self, name: str, upper: float, integer: bool = True, about: object = ()) -> Variable:
        """One more variable of a family that grows as it is needed."""
        if name not in self._families:
            self.pyomo.add_component(name, pyo.VarList())
            self._families[name] = []
        variable = self.pyomo.component(name).add()
        variable.domain = pyo.NonNegativeIntegers if integer else pyo.NonNegativeReals
        variable.setub(upper)
        self._families[name].append(variable)
        self._note(variable, about)
        return variable

    def at_most(self, name: str, terms: Terms, limit: float, about: object = ()) -> None:
        self._note(self._family_of_rows(name).add(linear(terms) <= limit), about)

    def equal(self, name: str, terms: Terms, value: float, about: object = ()) -> None:
        self._note(self._family_of_rows(name).add(linear(terms) == value), about)

    def measure(self, name: str, terms: Iterable[tuple[float, Variable]]) -> None:
        """Add terms to a quantity that can be minimised."""
        self._require_time()
        self._measures.setdefault(name, []).extend(terms)

    def compile(self) -> Compiled:
        for name, terms in self._measures.items():
            self.pyomo.add_component(f"total_{name}", pyo.Objective(expr=linear(terms)))
        form = LinearStandardFormCompiler().write(self.pyomo, format=StandardFormFormat.MIXED_STANDARD_FORM)
        variables = [variable for family in self._families.values() for variable in family]
        self._columns = {id(variable): index for index, variable in enumerate(variables)}
        # Pyomo orders the columns its own way, and leaves out those that nothing mentions.
        moved = np.array([self.column_of(variable) for variable in form.columns], dtype=np.int32)

        def in_declared_order(matrix: Any) -> csr_array:
            rows = matrix.tocsr()
            shape = (rows.shape[0], len(variables))
            return csr_array((rows.data.astype(float), moved[rows.indices], rows.indptr), shape=shape)

        rhs, senses = np.array(form.rhs, dtype=float), np.array([row.bound_type for row in form.rows])
        program = Program(
            cost=np.zeros(len(variables)),
            matrix=in_declared_order(form.A),
            row_lower=np.where(senses == BoundType.UPPER, -np.inf, rhs),
            row_upper=np.where(senses == BoundType.LOWER, np.inf, rhs),
            lower=np.zeros(len(variables)),
            upper=np.array([variable.ub for variable in variables], dtype=float),
            is_integer=np.array([variable.domain is pyo.NonNegativeIntegers for variable in variables]),
        )
        ends = np.cumsum([len(family) for family in self._families.values()]).tolist()
        columns = {
            name: slice(end - len(family), end)
            for (name, family), end in zip(self._families.items(), ends, strict=True)
        }
        return Compiled(
            program, dict(zip(self._measures, in_declared_order(form.c).toarray(), strict=True)), columns, form.rows
        )

    def column_of(self, variable: Variable) -> int:
        """Where a variable is in the compiled program."""
        return self._columns[id(variable)]

    def _note(self, component: object, about: object) -> None:
        if self.subjects is not None:
            self.subjects[id(component)] = about

    def _require_time(self) -> None:
        if self._deadline.seconds_left <= COMPILING_SHARE * (time.monotonic() - self._started):
            raise out_of_time()

    def _family_of_rows(self, name: str) -> Any:
        self._require_time()
        if not hasattr(self.pyomo, name):
            self.pyomo.add_component(name, pyo.ConstraintList())
        return getattr(self.pyomo, name)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Building a model makes millions of objects and frees none, so looking for garbage only doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
