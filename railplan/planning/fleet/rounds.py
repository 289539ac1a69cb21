"""Rounds of assignment and routing: whether to take another, and what to ask in it (Vaidyanathan 2007, 4.8).

A quick first round scouts for the places that routing finds hard. Later rounds assign anew with those places marked,
until routing adds next to nothing. Time that is left goes into improving the best plan.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from railplan.core.deadline import Deadline
from railplan.core.stage_result import StageResult
from railplan.planning.fleet.assignment.rank import rank
from railplan.planning.fleet.assignment.request import Assignment, Bound, Request
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.routing.stages import Routing
from railplan.planning.fleet.search.effort import SCOUTING


@dataclass(frozen=True)
class RoundsTuning:
    most_rounds: int = 8
    tolerated_markup: float = 0.001
    """The share that routing may add to the assignment's objective without another round."""
    tolerated_markup_on_re_run: float = 0.008
    """A re-run should be quick, and every round changes more of the plan."""
    patience_between_rounds: int = 10
    """In neighbourhoods. An assignment that routing may yet reject is not worth a full search."""
    seeds_per_round: int = 1000
    assignment_share: float = 0.97
    """Of the time, where there is no range: routing is then first in, first out."""
    scouting_share: float = 0.6
    single_effort_share: float = 0.9
    """For the methods that cannot scout."""
    later_share: float = 0.6
    """For a round that leaves time for another."""
    rounds_worth_sharing: int = 4
    """With less time than so many first rounds took, the next round is the last and gets it all."""


TUNING = RoundsTuning()


@dataclass(frozen=True)
class Round:
    """An assignment and its routing, with the results of their stages."""

    results: list[StageResult]
    assignment: Assignment
    routing: Routing

    @cached_property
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
        self.bound = Bound()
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
            self.bound = self.bound.with_another(done.assignment.bound)
        self.done.append(done)

    def next(self) -> tuple[Request, Deadline] | None:
        """What to ask of the assignment now and by when; None if the rounds are over."""
        following = self._following() if self.done else self._first()
        if following:
            self._asked = following[0]
        return following

    def _first(self) -> tuple[Request, Deadline]:
        if not has_ranges(self.request):
            return self.request, self.deadline.share(TUNING.assignment_share)
        effort = SCOUTING if self._owes_full_effort else self.request.effort
        share = TUNING.scouting_share if self._searches else TUNING.single_effort_share
        return replace(self.request, effort=effort), self.deadline.share(share)

    def _following(self) -> tuple[Request, Deadline] | None:
        if self._is_over():
            return None
        asked = replace(self._asked, feedback=self._asked.feedback.joined(self._new_feedback()))
        asked = asked if self.best.routing.faults else asked.with_plan_in_hand()
        markup = TUNING.tolerated_markup_on_re_run if self.request.before else TUNING.tolerated_markup
        if self._owes_full_effort or (self.done[-1].adds_more_than(markup) and asked.feedback != self._asked.feedback):
            return self._with_feedback(asked), self._share()
        if self._may_improve and not self.best.routing.faults:
            return self._improving(asked), self._share()
        return None

    def _is_over(self) -> bool:
        best = self.best
        if not has_ranges(self.request) or len(self.done) == TUNING.most_rounds:
            return True
        if best.routing.faults:  # a late plan is better than none
            return self.request.allowance.late(self.deadline).seconds_left < self.done[0].seconds / 2
        target = self.bound.value * (1 + self.request.railway.settings.assignment.target_gap)
        is_settled = best.routing.schedule.objective <= target or (
            best.assignment.is_optimal and not best.adds_more_than(1e-9)
        )
        return is_settled or self.deadline.seconds_left < self.done[0].seconds

    def _with_feedback(self, asked: Request) -> Request:
        self._owes_full_effort = False
        if self._searches and self.best.routing.faults and self.deadline.seconds_left < self.done[0].seconds:
            # Mending the last assignment is the quickest way to a plan.
            return replace(asked, start=self.done[-1].assignment.schedule, effort=SCOUTING)
        patience = min(self.request.effort.patience, TUNING.patience_between_rounds)
        return replace(
            asked, start=self.request.start, effort=replace(self.request.effort, uses_all_time=False, patience=patience)
        )

    def _improving(self, asked: Request) -> Request:
        effort = replace(
            self.request.effort, enough=self.bound.value, first_seed=TUNING.seeds_per_round * len(self.done)
        )
        return replace(
            asked, feedback=replace(asked.feedback, reserves={}), start=self.best.routing.schedule, effort=effort
        )

    def _share(self) -> Deadline:
        """The next assignment's time, which leaves routing twice what it last took."""
        last = self.done[-1]
        allowed = Deadline(self.deadline.epoch_seconds - 2 * (last.seconds - last.results[0].seconds))
        is_last = allowed.seconds_left < TUNING.rounds_worth_sharing * self.done[0].seconds
        return allowed.share(1 if is_last else TUNING.later_share)

    def _new_feedback(self) -> Feedback:
        """Marks show the assignment the units that they cost, so a reserve is kept only where marks will not do."""
        feedback, railway = self.done[-1].routing.feedback, self.request.railway
        if not self._asked.feedback.heeds_ranges:
            return replace(feedback, marks=frozenset())
        stops_are_slow = any(station.slow_stop_minutes(railway.upkeeps) for station in railway.stations.values())
        overruns = sum(bool(done.routing.feedback.reserves) for done in self.done)
        is_news = not feedback.marks <= self._asked.feedback.marks
        marks_may_do = is_news and not (stops_are_slow or overruns > 1 or self.best.routing.faults)
        return replace(feedback, reserves={}) if marks_may_do else feedback


def has_ranges(request: Request) -> bool:
    return bool(request.railway.upkeeps)
