"""What a user's own constraints are written against. Its public names are a stable interface."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import polars as pl
import pyomo.core as pyo
from pyomo.repn import generate_standard_repn

from railplan.core.extract import Extract
from railplan.core.hook import blaming, hook_error
from railplan.planning.railway.user_rows import Quantity, UserRow


class FleetView:
    """Add Pyomo constraints to `model`. The methods return expressions; without a `type_id` they count all types."""

    def __init__(self, extract: Extract) -> None:
        self.model: Any = pyo.ConcreteModel()
        self.trains: pl.DataFrame = extract["trains"]
        self.fleet: pl.DataFrame = extract["fleet"]
        days = self.trains.select("train_id", "days").iter_rows()
        self.runs: list[tuple[str, int]] = [(train_id, day) for train_id, its_days in days for day in its_days]
        self._runs, self._types = set(self.runs), self.fleet["type_id"].to_list()
        self._lanes = set(extract["light_moves"].select("origin", "destination").iter_rows())
        self._counts = self.model.railplan_counts = pyo.VarList(domain=pyo.NonNegativeIntegers)
        self._variables: dict[Quantity, Any] = {}

    def works(self, train_id: str, day: int, consist: Mapping[str, int]) -> Any:
        """1 if exactly these units, by type, are active on the run."""
        units = sorted(each for type_id, count in consist.items() for each in self._some_types(type_id) * count)
        return self._count(Quantity("works", self._run(train_id, day), tuple(units)))

    def active(self, train_id: str, day: int, type_id: str | None = None) -> Any:
        """The units that work the run."""
        run = self._run(train_id, day)
        return sum(self._count(Quantity("active", run, (each,))) for each in self._some_types(type_id))

    def idle(self, train_id: str, day: int, type_id: str | None = None) -> Any:
        """The units that ride idle on the run."""
        run = self._run(train_id, day)
        return sum(self._count(Quantity("idle", run, (each,))) for each in self._some_types(type_id))

    def light(self, origin: str, destination: str, type_id: str | None = None) -> Any:
        """The units that take the light moves from one station to the other in a cycle."""
        lane = origin, destination
        _require(lane, self._lanes, "No light move joins these stations.", "Name the ends of a row of light_moves.")
        return sum(self._count(Quantity("light", lane, (each,))) for each in self._some_types(type_id))

    def owned(self, type_id: str | None = None) -> Any:
        """The units that the plan needs."""
        return sum(self._count(Quantity("owned", (), (each,))) for each in self._some_types(type_id))

    def _run(self, train_id: str, day: int) -> tuple[str, int]:
        _require((train_id, day), self._runs, "The timetable has no such run.", "Take train and day from `runs`.")
        return train_id, day

    def _some_types(self, type_id: str | None) -> list[str]:
        if type_id is None:
            return self._types
        _require(type_id, self._types, "The fleet has no such type.", f"Use one of {', '.join(self._types)}.")
        return [type_id]

    def _count(self, quantity: Quantity) -> Any:
        if quantity not in self._variables:
            self._variables[quantity] = self._counts.add()
        return self._variables[quantity]

    def _rows(self) -> Iterator[UserRow]:
        quantities = {id(variable): quantity for quantity, variable in self._variables.items()}
        for component in self.model.component_objects(active=True):
            if component.ctype in (pyo.Objective, pyo.SOSConstraint, pyo.LogicalConstraint):
                raise hook_error("This is no linear constraint.", "Remove it.", component.name)
        if any(variable.fixed or variable.bounds != (0, None) for variable in self._variables.values()):
            raise hook_error("A count was fixed or given bounds.", "Write that as a constraint.")
        for constraint in self.model.component_data_objects(pyo.Constraint, active=True):
            body, name = generate_standard_repn(constraint.body, quadratic=False), constraint.name
            if not body.is_linear() or any(id(variable) not in quantities for variable in body.linear_vars):
                message = "This constraint is not linear in the view's counts."
                raise hook_error(message, "Use sums of the counts times numbers, and no variables of your own.", name)
            scale = max(map(abs, body.linear_coefs), default=1)
            terms = [(quantities[id(v)], k / scale) for v, k in zip(body.linear_vars, body.linear_coefs, strict=True)]
            for sign, limit in ((1, constraint.ub), (-1, constraint.lb)):
                if limit is not None:
                    yield UserRow(name, {each: sign * k for each, k in terms}, sign * (limit - body.constant) / scale)


def user_rows_of(extract: Extract) -> tuple[UserRow, ...]:
    """Call the user's function, if there is one."""
    if extract.constraints is None:
        if named := extract.settings.assignment.constraints:
            message = "This extract was planned with constraints, which are code, and are not stored with it."
            raise hook_error(message, "Give the function as `constraints`.", named)
        return ()
    if not extract.has("fleet"):
        raise hook_error("Constraints apply to the fleet, and there is none.", "Add a fleet table.")
    view = FleetView(extract)
    with blaming(extract.constraints):
        returned = extract.constraints(view)
        rows = tuple(view._rows())
    if returned is not None:
        raise hook_error("What the function returns would be lost.", "Add each constraint to the view's `model`.")
    return rows


def _require(key: object, known: Collection[object], message: str, remedy: str) -> None:
    if key not in known:
        raise hook_error(message, remedy, str(key))
