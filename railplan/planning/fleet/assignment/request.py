"""What the assignment is asked, and what it answers."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from railplan.planning.fleet.network.assumptions import Assumptions
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.network.problem import Choices
from railplan.planning.fleet.search.effort import THOROUGH, Allowance, Effort
from railplan.planning.railway.schedule import Schedule


@dataclass(frozen=True)
class Request(Choices):
    """`start` is a plan to improve on."""

    start: Schedule | None = None
    effort: Effort = THOROUGH
    allowance: Allowance = field(default_factory=Allowance)
    most_units: int | None = None

    def with_plan_in_hand(self) -> "Request":
        """The request without any grace."""
        return replace(self, allowance=Allowance(trace=self.allowance.trace))

    def in_part(self) -> "Request":
        """The request as one whose bound does not hold for the run."""
        trace = replace(self.allowance.trace, bounds_hold=False)
        return replace(self, allowance=replace(self.allowance, trace=trace))


class Bound(NamedTuple):
    """No plan that meets the assumptions has a lower objective. It is infinite if there is no such plan."""

    value: float = 0.0
    assumes: Assumptions = frozenset()

    def with_another(self, other: "Bound") -> "Bound":
        """The one that assumes less, or else the higher. A bound of nought says nothing."""
        return max(self, other, key=lambda bound: (bound.value > 0, -len(bound.assumes), bound.value))

    def at_most(self, objective: float) -> "Bound":
        return self._replace(value=min(self.value, objective))


@dataclass(frozen=True)
class Assignment:
    """`is_optimal` holds under the bound's assumptions, and `method` is the one that gave the schedule."""

    schedule: Schedule
    bound: Bound
    is_optimal: bool
    method: str
    feedback: Feedback
