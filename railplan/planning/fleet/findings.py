"""What a run has found so far: its valid plans, its bounds, and why there may be no plan."""

import logging
import math
import threading
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.stage_result import StageResult
from railplan.planning.fleet.assignment.request import Bound, Request
from railplan.planning.fleet.rounds import Round
from railplan.planning.fleet.search.effort import GRACE_SECONDS
from railplan.planning.solver.limits import out_of_time

log = logging.getLogger(__name__)

TOLERATED_WEAKENING = 0.01
"""A bound that assumes less is published in place of another unless it is lower by more than this share."""

_BETTER_TOLD_BY_ROUTING = ("range", "balance", "transfer")


class Findings:
    """`fixed` is the best plan at the timetable's times and `retiming` that stage's result, where departures shift."""

    def __init__(self, request: Request, allow_violations: bool) -> None:
        self._request, self._allow_violations = request, allow_violations
        self._plans: list[Round] = []
        self._bounds = [Bound()]
        self.fixed: Round | None = None
        self.retiming: StageResult | None = None
        self.refusal = out_of_time()
        self.penalised_bound = 0.0
        """No plan's objective and penalties together are lower."""

    @property
    def request(self) -> Request:
        """The request, which starts from the best plan if there is one."""
        if not self._plans:
            return self._request
        feedback = replace(self.plans[0].assignment.feedback, reserves={})
        return replace(self._request.with_plan_in_hand(), start=self.plans[0].routing.schedule, feedback=feedback)

    @property
    def plans(self) -> list[Round]:
        """The best first."""
        return sorted(self._plans, key=lambda plan: plan.rank)

    @property
    def bound(self) -> Bound:
        """One that a plan has undercut, by breaking its assumptions, says nothing about that plan."""
        reached = self.plans[0].routing.schedule.objective * (1 + 1e-6) if self._plans else math.inf
        bounds = [bound for bound in self._bounds if bound.value <= reached or not bound.assumes]
        highest = max(bound.value for bound in bounds)
        useful = (bound for bound in bounds if bound.value >= highest * (1 - TOLERATED_WEAKENING))
        return min(useful, key=lambda bound: (len(bound.assumes), -bound.value))

    @property
    def unconditional_bound(self) -> float:
        return max(bound.value for bound in self._bounds if not bound.assumes)

    @property
    def is_settled(self) -> bool:
        """Whether the best plan is proved good enough, or it is proved that there is none."""
        if not self._plans:
            return self.refusal.proved
        best, gap = self.plans[0].routing, self._request.railway.settings.assignment.target_gap
        if self.has_penalties or self.penalised_bound:
            return not best.faults and self.plans[0].rank[2] <= self.penalised_bound * (1 + gap) + 0.01
        return not best.faults and best.schedule.objective <= self.unconditional_bound * (1 + gap) + 1e-6

    @property
    def has_penalties(self) -> bool:
        """Whether a plan at the bound could still be bettered by missing fewer transfers, or by fewer changes."""
        best = self.plans[0]
        return best.rank[2] > round(best.routing.schedule.objective, 3) + 0.01

    @property
    def has_conditional_refusal(self) -> bool:
        return any(cause.kind == "assumption" for cause in self.refusal.causes)

    def is_valid(self, plan: Round) -> bool:
        return all(fault.kind == "range" and self._allow_violations for fault in plan.routing.faults)

    def add_plan(self, plan: Round) -> None:
        if self.is_valid(plan):
            self._plans.append(plan)
            self._request.allowance.trace.incumbent(log, "routed", plan.routing.schedule.objective)
        else:
            self.add_refusal(NoPlanError(plan.routing.faults, proved=False))

    def take_plans(self, part: "Findings") -> None:
        self._plans += part.plans

    def add_bound(self, bound: Bound) -> None:
        self._bounds.append(bound)

    def add_refusal(self, error: NoPlanError) -> None:
        """A proof stands above all else, and otherwise the latest reasons that say more than that time ran out."""
        if error.proved:
            told = [cause for cause in self.refusal.causes if cause.kind in _BETTER_TOLD_BY_ROUTING]
            is_vague = not error.causes or any(cause.kind in _BETTER_TOLD_BY_ROUTING for cause in error.causes)
            self.refusal = NoPlanError(told, proved=True) if told and is_vague else error
        elif not self.refusal.proved and any(cause.kind != "time" for cause in error.causes):
            self.refusal = error


class GraceNotice:
    """Warns when the deadline passes without a plan, unless it is cancelled first."""

    def __init__(self, deadline: Deadline) -> None:
        message = f"The fleet's time is up, and it has no plan yet. Going on for up to {GRACE_SECONDS} seconds more."
        self._timer = threading.Timer(deadline.seconds_left, log.warning, [message])
        self._timer.daemon = True
        if deadline.seconds_left < math.inf:
            self._timer.start()

    def cancel(self) -> None:
        self._timer.cancel()
