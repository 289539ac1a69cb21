"""Dynamic discretisation discovery (Boland, Hewitt, Marshall and Savelsbergh), on times and on ranges together.

The model follows single units, with turns for the rules that tie them, and lets each movement stand for a span of
timings. So it allows every plan that the rules do, and its optimum is a true bound. If that optimum's own connections
keep the ranges and can be given real times, it is a plan. If not, the spans and marks that misled it are refined.
"""

import logging
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.planning.fleet.assignment.rank import rank
from railplan.planning.fleet.assignment.request import Bound, Request
from railplan.planning.fleet.assignment.solve import lost_trains
from railplan.planning.fleet.diagnosis.breaches import Certainty, causes_in
from railplan.planning.fleet.diagnosis.verdict import no_plan_in_model
from railplan.planning.fleet.model.model import Model, build_model
from railplan.planning.fleet.model.objective import Objective, objective_of
from railplan.planning.fleet.model.unit_paths import connected_schedule
from railplan.planning.fleet.network.consists import candidate_consists
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.network.problem import AssignmentProblem, Choices, prepare
from railplan.planning.fleet.refinement.partition import Partition
from railplan.planning.fleet.retiming.least_shift import nearest_times
from railplan.planning.fleet.routing.faults import marks_of
from railplan.planning.fleet.routing.pinning import keeps_units_together
from railplan.planning.fleet.routing.routed import as_scheduled
from railplan.planning.fleet.search.exact import without_breaches
from railplan.planning.railway.movement import timed_light_movements
from railplan.planning.railway.schedule import Schedule
from railplan.planning.solver.highs import LIGHT_ROOT, Options, Outcome, solve
from railplan.planning.solver.program import Program, Vector

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DiscoveryTuning:
    most_first_columns: int = 8000
    """As estimated, before any states of fuel and service. HiGHS solves such a model in a few seconds."""
    most_tiny_columns: int = 2500
    most_columns: int = 25_000
    """Refining stops when the model has grown to this."""
    most_columns_to_the_minute: int = 4000
    """Up to this size, a last model with every minute of the windows finds the least shift."""
    factor_without_a_plan: int = 6
    """With no plan in hand, every limit is so many times as high."""
    most_rounds: int = 30
    most_nodes: int = 400
    most_iterations: int = 200_000
    """Of the simplex method, over all rounds. Unlike seconds, they are the same on every run."""
    tie_break_nodes: int = 20
    tie_break_weight: float = 0.03
    """What each tie-break counts beside the one before it."""


TUNING = DiscoveryTuning()
_CENT = 0.01


class Refined(NamedTuple):
    """`schedule` has its connections, and is None if nothing better than the request's start was found.

    `penalised_bound` is on the objective with its penalties, and assumes nothing.
    """

    schedule: Schedule | None
    bound: Bound
    penalised_bound: float


def suits_refinement(request: Request, is_last_hope: bool = False) -> bool:
    """The method `aggregate` is asked for as it is, and is refined only where it gives no plan."""
    if request.railway.settings.assignment.method == "aggregate" and not is_last_hope:
        return False
    return _first_columns(request) <= TUNING.most_first_columns * (TUNING.factor_without_a_plan if is_last_hope else 1)


def is_tiny(request: Request) -> bool:
    """Whether refinement is more likely than not to settle it within seconds."""
    return _first_columns(request) <= TUNING.most_tiny_columns


def _first_columns(request: Request) -> float:
    """An estimate of the first model's size; infinite if that is far too large to be worth one."""
    railway = request.railway
    if len(request.runs) + len(railway.light_moves) > TUNING.most_first_columns * TUNING.factor_without_a_plan / 3:
        return math.inf
    choices = _choices(request, Partition(railway, None), Feedback())
    movements = [*choices.runs, *timed_light_movements(railway), *(choices.light_timings or ())]
    arrivals = Counter(movement.service.destination for movement in movements)
    turns = sum(
        arrivals[m.service.origin]
        for m in movements
        if not railway.stations[m.service.origin].can_split
        or (m.run and not railway.settings.routes_single_units and max(choices.consists[m.run]).size > 1)
    )
    return choices.estimated_columns(len(movements) - len(choices.runs)) + turns * (1 + len(choices.commodities))


def refine(request: Request, deadline: Deadline) -> Refined:
    """Raises NoPlanError if it proves that there is no plan."""
    return _Refinement(request, request.allowance.late(deadline)).run()


def _choices(request: Request, partition: Partition, feedback: Feedback) -> Choices:
    railway = replace(request.railway, regroups_consists=True)
    candidates = candidate_consists(railway, is_broad=request.start is None)
    consists = {run: candidates.by_train[run[0]] for run in request.consists}
    return Choices(
        railway, partition.runs, consists, request.before, feedback, candidates.assumes, partition.light_timings
    )


class _Refinement:
    def __init__(self, request: Request, deadline: Deadline) -> None:
        self.request, self.deadline, self.trace = request, deadline, request.allowance.trace
        self.factor = 1 if request.start else TUNING.factor_without_a_plan
        self.partition = Partition(request.railway, request.start)
        self.feedback = Feedback(request.feedback.marks)
        self.schedule: Schedule | None = None
        self.is_exact = False
        """Whether the schedule keeps the ranges as it is."""
        self.penalised_bound = 0.0
        self.bound, self.iterations, self.most_columns = Bound(), 0, TUNING.most_columns * self.factor

    def run(self) -> Refined:
        self._rounds(self._optimum)
        if (best := self.schedule) and best.shift_minutes and self.is_exact and not self.request.before:
            self.partition.cut_windows_to_the_minute()
            self.most_columns = TUNING.most_columns_to_the_minute
            self._rounds(partial(self._least_shifted, best))
            self.schedule = min(best, self.schedule, key=rank) if self.is_exact else best
        return Refined(self.schedule, self.bound, self.penalised_bound)

    def _rounds(self, optimum: Callable[[Model, Objective], Vector | None]) -> None:
        for number in range(1, TUNING.most_rounds * self.factor + 1):
            log.info("refinement: round %d", number)
            model = self._model()
            values = None if model is None else optimum(model, objective_of(model))
            if model is None or values is None or not self._realise_or_refine(connected_schedule(model, values)):
                return

    def _model(self) -> Model | None:
        """None once it has grown too large, or time or effort is spent."""
        if self.iterations > TUNING.most_iterations * self.factor:
            return None
        try:
            problem = prepare(_choices(self.request, self.partition, self.feedback), self.deadline)
            is_small = _columns(problem) <= self.most_columns
            model = build_model(problem, self.deadline) if is_small and not lost_trains(problem) else None
        except NoPlanError:
            return None
        if causes := lost_trains(problem):
            raise no_plan_in_model(causes, problem.assumes)
        return model

    def _optimum(self, model: Model, objective: Objective) -> Vector | None:
        """A solution that beats the start. None if there is none, which proves the start optimal, or none is found."""
        program, start, level = without_breaches(model, model.program), self.request.start, objective.levels[0]
        if objective.has_penalties:
            self._prove(model, objective, self._solve(replace(program, cost=objective.pure)).bound)
            if start and self.request.before:
                return None  # the search has weighed the changes, which the rank of a plan does not show
        cutoff = _reached(start, objective) - (0.5 if objective.counts_units else 2 * _CENT) if start else math.inf
        outcome = self._solve(replace(program, cost=level), {"objective_bound": cutoff})
        if outcome.is_infeasible and not start:
            raise self._refusal(model)
        is_beaten = outcome.values is not None and level @ outcome.values <= cutoff
        proved = math.inf if outcome.is_optimal and not is_beaten else outcome.bound
        if not objective.has_penalties:
            self._prove(model, objective, proved)
        elif not model.assumes and not self.request.before:
            self.penalised_bound = max(self.penalised_bound, min(proved, cutoff + 2 * _CENT))
        if outcome.values is None or not is_beaten:
            return None
        tied = self._tie_breaking(model, objective, float(level @ outcome.values) + _CENT / 100, outcome.values)
        return outcome.values if tied is None else tied

    def _least_shifted(self, best: Schedule, model: Model, objective: Objective) -> Vector | None:
        return self._tie_breaking(model, objective, _reached(best, objective) + _CENT, None)

    def _tie_breaking(self, model: Model, objective: Objective, ceiling: float, start: Vector | None) -> Vector | None:
        """Last of all come the fewest idle rides, since a needless one only makes the times harder to find."""
        rides = np.zeros(model.program.column_count)
        rides[model.columns("rides")] = 1
        levels = [level / np.abs(level).max() for level in (*objective.levels[1:], rides) if level.any()]
        cost = sum((1e4 * TUNING.tie_break_weight**k * level for k, level in enumerate(levels)), np.zeros_like(rides))
        program = without_breaches(model, model.program).with_ceiling(objective.levels[0], ceiling)
        options: Options = {} if start is None else {"mip_max_nodes": TUNING.tie_break_nodes}
        return self._solve(replace(program, cost=cost), options, start).values

    def _realise_or_refine(self, optimistic: Schedule) -> bool:
        """Keep the schedule if it has real times. True if the model was refined, so that another round is due."""
        if not keeps_units_together(optimistic):
            return False
        routeds = as_scheduled(optimistic)
        marks = {mark for routed in routeds for mark in marks_of(optimistic, routed)} - self.feedback.marks
        self.feedback = Feedback(self.feedback.marks | marks)
        schedule, freedom, orders = nearest_times(optimistic, routeds, self.deadline)
        if schedule is None:
            return self.partition.refine(freedom, orders) or bool(marks)
        # Routing may yet mend a stretch that is too long.
        self.schedule, self.is_exact = schedule, not marks
        if not marks:
            self.trace.incumbent(log, "refinement", schedule.objective)
        return bool(marks)

    def _solve(self, program: Program, options: Options | None = None, start: Vector | None = None) -> Outcome:
        # Presolving the turns takes ten times as long as solving them.
        usual: Options = {"presolve": "off", "mip_max_nodes": TUNING.most_nodes * self.factor}
        outcome = solve(program, self.deadline, start, LIGHT_ROOT | usual | (options or {}))
        self.iterations += outcome.effort
        return outcome

    def _prove(self, model: Model, objective: Objective, value: float) -> None:
        start = self.request.start
        bound = Bound(objective.rounded(value), model.assumes).at_most(start.objective if start else math.inf)
        if bound.value < math.inf and bound.value > self.bound.value:
            self.bound = bound
            self.trace.bound(log, "refinement", bound.value)

    def _refusal(self, model: Model) -> NoPlanError:
        outcome = self._solve(replace(model.program, cost=model.measure("breach")))
        certainty = Certainty.NONE if model.assumes else Certainty.LEAST if outcome.is_optimal else Certainty.SOME
        return no_plan_in_model(
            [] if outcome.values is None else causes_in(model, outcome.values, certainty), model.assumes
        )


def _reached(schedule: Schedule, objective: Objective) -> float:
    """The schedule's value on the objective's first level."""
    return schedule.units if objective.counts_units else rank(schedule)[0]


def _columns(problem: AssignmentProblem) -> int:
    ground_arcs = sum(len(network.ground) for network in problem.networks.values())
    return len(problem.options) + len(problem.rides) + len(problem.turns) + ground_arcs
