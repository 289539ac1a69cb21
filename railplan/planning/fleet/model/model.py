"""The assignment model: its rules in order, compiled to a matrix."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.model.rules import (
    consists,
    flow,
    formations,
    order,
    stations,
    through,
    timing,
    turns,
    user,
)
from railplan.planning.fleet.model.side_rule import SideRule
from railplan.planning.fleet.model.variables import Breach, Variables
from railplan.planning.fleet.network.assumptions import Assumption, Assumptions
from railplan.planning.fleet.network.problem import AssignmentProblem
from railplan.planning.solver.program import FEASIBILITY_TOLERANCE, Program, Vector
from railplan.planning.solver.statement import collector_paused

log = logging.getLogger(__name__)

Rule = Callable[[Variables], None]

FLOW_RULES: tuple[Rule, ...] = (
    flow.cover,
    flow.balance,
    flow.states_follow_units,
    flow.fleet_size,
    flow.train_length,
    flow.light_move_length,
    flow.objectives,
    consists.changes,
)
SIDE_RULES: tuple[SideRule, ...] = (
    consists.consistency,
    consists.consist_variety,
    stations.station_capacity,
    stations.time_away,
    stations.foreign_power,
    formations.listed_formations,
    formations.whole_formations,
    through.through_trains,
    order.order_in_train,
    turns.units_turn_together,
    user.user_constraints,
)
TIMING_RULES: tuple[Rule, ...] = (timing.same_shift_every_day, timing.wagon_transfers, timing.through_spacing)


@dataclass(frozen=True)
class Model:
    """A problem as an elastic program without a cost: it may break rules, as the measure `breach` counts."""

    problem: AssignmentProblem
    program: Program
    measures: Mapping[str, Vector]
    families: Mapping[str, slice]
    breaches: list[Breach]

    @property
    def assumes(self) -> Assumptions:
        """What a bound from this model takes for granted."""
        is_short = not formations.lists_every_formation(self.problem)
        return self.problem.assumes | ({Assumption.SHORT_FORMATIONS} if is_short else set())

    def keeps_rules(self, values: Vector) -> bool:
        return bool(values[self.columns("breaches")].sum() <= FEASIBILITY_TOLERANCE)

    def columns(self, family: str) -> slice:
        """Where a family of variables is; nowhere if the model has none."""
        return self.families.get(family, slice(0, 0))

    def measure(self, name: str) -> Vector:
        return self.measures.get(name, self.program.cost)

    def ownership(self, cost: Vector) -> Vector:
        """What it costs for one of each commodity to stand at a station for a whole cycle.

        An arc from a dock can lead back in time, and then has a negative cost.
        """
        prices, first = [], self.columns("stands").start
        for network in self.problem.networks.values():
            cycles = sum(abs(network.cycles(arc)) for arc in network.ground)
            prices.append(np.abs(cost[first : first + len(network.ground)]).sum() / max(cycles, 1))
            first += len(network.ground)
        return np.array(prices)


def build_model(problem: AssignmentProblem, deadline: Deadline | None = None, most_units: int | None = None) -> Model:
    """Raises NoPlanError if it cannot be done by the deadline."""
    with collector_paused():
        variables = state_model(problem, deadline)
        if most_units is not None:
            flow.total_units(variables, most_units)
        compiled = variables.compile()
    log.info("model: %s rows, %s columns", *(f"{size:,}" for size in compiled.program.matrix.shape))
    return Model(problem, compiled.program, compiled.measures, compiled.columns, variables.breaches)


def state_model(
    problem: AssignmentProblem, deadline: Deadline | None = None, keeps_subjects: bool = False
) -> Variables:
    variables = Variables(problem, deadline, keeps_subjects)
    rules: list[Rule] = [*FLOW_RULES, *SIDE_RULES, *TIMING_RULES]
    for rule in rules:
        rule(variables)
    return variables
