"""The assignment model: its rules in order, compiled to a matrix."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from railplan.planning.fleet.model.rules import consists, flow, formations, stations, timing
from railplan.planning.fleet.model.variables import Breach, Variables
from railplan.planning.fleet.network.problem import Problem
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Run
from railplan.planning.solver.program import Program, Vector
from railplan.planning.solver.statement import collector_paused

RULES = (
    flow.cover,
    flow.balance,
    flow.wear_follows_units,
    flow.fleet_size,
    flow.train_length,
    flow.light_move_length,
    flow.objectives,
    consists.consistency,
    consists.consist_variety,
    stations.station_capacity,
    stations.foreign_power,
    formations.whole_formations,
    timing.same_shift_every_day,
    timing.wagon_transfers,
)


@dataclass(frozen=True)
class Model:
    """A problem as an elastic program without a cost: it may break rules, as the measure `breach` counts."""

    problem: Problem
    program: Program
    measures: Mapping[str, Vector]
    families: Mapping[str, slice]
    breaches: list[Breach]

    def columns(self, family: str) -> slice:
        """Where a family of variables is; nowhere if the model has none."""
        return self.families.get(family, slice(0, 0))

    def measure(self, name: str) -> Vector:
        return self.measures.get(name, self.program.cost)

    def ownership(self, cost: Vector) -> Vector:
        """What it costs for one of each commodity to stand at a station for a whole cycle."""
        prices, first = [], self.columns("stands").start
        for network in self.problem.networks.values():
            cycles = sum(map(network.cycles, network.ground))
            prices.append(cost[first : first + len(network.ground)].sum() / max(cycles, 1))
            first += len(network.ground)
        return np.array(prices)


def build_model(problem: Problem, before: Mapping[Run, Consist] | None = None, most_units: int | None = None) -> Model:
    """`before` holds the active consists of a plan to stay close to."""
    with collector_paused():
        variables = Variables(problem)
        for rule in RULES:
            rule(variables)
        if before:
            consists.changes(variables, before)
        if most_units is not None:
            flow.total_units(variables, most_units)
        compiled = variables.compile()
    return Model(problem, compiled.program, compiled.measures, compiled.columns, variables.breaches)
