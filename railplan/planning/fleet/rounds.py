"""Rounds of assignment and routing: whether to take another, and what to ask in it (Vaidyanathan 2007, 4.8).

A quick first round scouts for the places that routing finds hard. Later rounds assign anew with those places marked,
until routing adds next to nothing. Time that is left goes into improving the best plan.
"""

import math
from dataclasses import dataclass, replace

from railplan.core.deadline import Deadline
from railplan.core.stage_result import StageResult
from railplan.planning.fleet.assignment.solve import Assignment, Request
from railplan.planning.fleet.figures import rank
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.routing.stages import Routing
from railplan.planning.fleet.search.effort import SCOUTING

MOST_ROUNDS = 8
TOLERATED_MARKUP = 0.001
"""The share that routing may add to the assignment's objective without another round."""

TOLERATED_MARKUP_ON_RE_RUN = 0.008
PATIENCE_BETWEEN_ROUNDS = 10
SEEDS_PER_ROUND = 1000


@dataclass(frozen=True)
class Round:
    """An assignment and its routing, with the results of their stages."""

    results: list[StageResult]
    assignment: Assignment
    routing: Routing

    @property
    def rank(self) -> tuple[float, ...]:
        faults = self.routing.faults
        return sum(fault.kind != "range" for fault in faults), len(faults), *rank(self.routing.schedule)

    @property
    def seconds(self) -> float:
        return sum(result.seconds for result in self.results)

    def adds_more_than(self, markup: float) -> bool:
        return bool(self.routing.faults) or self.routing.schedule.objective > self.assignment.schedule.objective * (
            1 + markup
        )


class Rounds:
    """`bound` is the best that any round proved."""

    def __init__(self, request: Request, deadline: Deadline) -> None:
        self.request, self.deadline = request, deadline
        self.done: list[Round] = []
        self.bound = 0.0
        self._asked = request
        # The other methods know only one effort, so for them a round is worth repeating only with new feedback.
        self._searches = request.railway.settings.assignment.may_search
        varies_effort = self._searches and has_ranges(request)
        self._owes_full_effort = varies_effort and request.effort.closes
        self._may_improve = varies_effort and request.effort.uses_all_time and deadline.seconds_left < math.inf

    @property
    def best(self) -> Round:
        return min(self.done, key=lambda done: done.rank)

    def record(self, done: Round) -> None:
        if self._asked.effort.uses_all_time and self.done:
            # Time that bought nothing shows that more would not either.
            self._may_improve = done.rank < self.best.rank
        if not self._asked.feedback.reserves:
            self.bound = max(self.bound, done.assignment.bound)
        self.done.append(done)

    def next(self) -> tuple[Request, Deadline] | None:
        """What to ask of the assignment now and by when; None if the rounds are over."""
        following = self._following() if self.done else self._first()
        if following:
            self._asked = following[0]
        return following

    def _first(self) -> tuple[Request, Deadline]:
        if not has_ranges(self.request):
            return self.request, self.deadline.share(0.97)
        effort = replace(SCOUTING, latest=self.request.effort.latest) if self._owes_full_effort else self.request.effort
        return replace(self.request, effort=effort), self.deadline.share(0.6 if self._searches else 0.9)

    def _following(self) -> tuple[Request, Deadline] | None:
        last, best, first = self.done[-1], self.best, self.done[0]
        target = self.bound * (1 + self.request.railway.settings.assignment.target_gap)
        is_settled = not best.routing.faults and (
            (best.assignment.is_optimal and not best.adds_more_than(1e-9)) or best.routing.schedule.objective <= target
        )
        if not has_ranges(self.request) or is_settled or len(self.done) == MOST_ROUNDS:
            return None
        # Without a valid plan, a late one is better than none.
        if self.deadline.seconds_left < first.seconds and (not best.routing.faults or len(self.done) > 2):
            return None
        asked = replace(self._asked, feedback=self._asked.feedback.joined(self._lessons(last)))
        markup = TOLERATED_MARKUP_ON_RE_RUN if self.request.before else TOLERATED_MARKUP
        routing_seconds = last.seconds - last.results[0].seconds
        allowed = Deadline(self.deadline.epoch_seconds - 2 * routing_seconds)
        if self._owes_full_effort or (last.adds_more_than(markup) and asked.feedback != self._asked.feedback):
            effort = replace(
                self.request.effort,
                uses_all_time=False,
                patience=min(self.request.effort.patience, PATIENCE_BETWEEN_ROUNDS),
            )
            self._owes_full_effort, is_last = False, allowed.seconds_left < 4 * first.seconds
            return replace(asked, start=self.request.start, effort=effort), allowed.share(1 if is_last else 0.6)
        if self._may_improve and not best.routing.faults:
            effort = replace(self.request.effort, enough=self.bound, first_seed=SEEDS_PER_ROUND * len(self.done))
            is_last = allowed.seconds_left < 5 * first.seconds
            asked = replace(
                asked, feedback=replace(asked.feedback, reserves={}), start=best.routing.schedule, effort=effort
            )
            return asked, allowed.share(1 if is_last else 0.55)
        return None

    def _lessons(self, last: Round) -> Feedback:
        """Marks show the assignment the units that they cost, so a reserve is kept only where marks will not do."""
        lessons, railway = last.routing.feedback, self.request.railway
        if not self._asked.feedback.heeds_ranges:
            return replace(lessons, marks=frozenset())
        stops_are_slow = any(
            minutes > s.connection_minutes for s in railway.stations.values() for minutes in s.stop_minutes.values()
        )
        overruns = sum(bool(done.routing.feedback.reserves) for done in self.done)
        marks_may_do = not (
            stops_are_slow or overruns > 1 or self.best.routing.faults or lessons.marks <= self._asked.feedback.marks
        )
        return replace(lessons, reserves={}) if marks_may_do else lessons


def has_ranges(request: Request) -> bool:
    return any(limit < math.inf for unit in request.railway.fleet.values() for limit in unit.ranges.values())
