"""A rule that a plain flow of units does not keep by itself."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from railplan.planning.fleet.model.variables import Variables
from railplan.planning.fleet.network.problem import AssignmentProblem


@dataclass(frozen=True)
class SideRule:
    """Where it `applies`, the rule is stated in the model, and the min-cost flow may not stand in for that."""

    applies: Callable[[AssignmentProblem], object]
    state: Callable[[Variables], None]

    def __call__(self, model: Variables) -> None:
        if self.applies(model.problem):
            self.state(model)


def side_rule(applies: Callable[[AssignmentProblem], object]) -> Callable[[Callable[[Variables], None]], SideRule]:
    return partial(SideRule, applies)
