"""Solves one assignment problem by the method that the settings name, or says why it has no plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from railplan.core.deadline import Deadline
from railplan.core.errors import Cause, NoPlanError
from railplan.planning.fleet.assignment.aggregation import solve_by_aggregation
from railplan.planning.fleet.assignment.bound import relaxed_bound
from railplan.planning.fleet.assignment.single_flow import is_single_flow, solve_single_flow
from railplan.planning.fleet.diagnosis.breaches import causes_in
from railplan.planning.fleet.model.model import Model, build_model
from railplan.planning.fleet.model.objective import Goal, goal_of
from railplan.planning.fleet.model.rules.formations import lists_every_formation
from railplan.planning.fleet.model.solution import schedule_of, values_of
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.network.problem import Problem, load_of, prepare
from railplan.planning.fleet.search.effort import THOROUGH, UNTIL_STALLED, Effort
from railplan.planning.fleet.search.exact import solve_in_order, without_breaches
from railplan.planning.fleet.search.search import GRACE_SECONDS, Found, search
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement, Run
from railplan.planning.railway.railway import Railway
from railplan.planning.railway.schedule import Schedule
from railplan.planning.solver.dual_bound import dual_bound
from railplan.planning.solver.first_order import relax
from railplan.planning.solver.highs import Options, solve
from railplan.planning.solver.program import FEASIBILITY_TOLERANCE

SMALL_MODEL_COLUMNS = 1500
"""Up to this size `auto` lets HiGHS try the whole model first."""

SMALL_MODEL_NODES = 500
LAST_RESORT_SECONDS = 60


@dataclass(frozen=True)
class Request:
    """`runs` holds the timings to choose from. `before` is a plan to stay close to, and `start` one to improve on."""

    railway: Railway
    runs: Sequence[Movement]
    consists: Mapping[Run, Sequence[Consist]]
    before: Mapping[Run, Consist] = field(default_factory=dict)
    feedback: Feedback = field(default_factory=Feedback)
    start: Schedule | None = None
    effort: Effort = THOROUGH
    most_units: int | None = None


@dataclass(frozen=True)
class Assignment:
    """`bound` is proven for the request's objective, and `method` is the one that gave the schedule."""

    schedule: Schedule
    bound: float
    is_optimal: bool
    method: str
    feedback: Feedback


def assign(request: Request, deadline: Deadline) -> Assignment:
    method = request.railway.settings.assignment.method
    problem = prepare(request.railway, request.runs, request.consists, request.feedback)
    _require_options(problem)
    is_flow = method == "auto" and request.most_units is None and is_single_flow(problem)
    if is_flow and (schedule := solve_single_flow(problem)):
        return Assignment(schedule, schedule.objective, True, "min-cost flow", request.feedback)
    model = build_model(problem, request.before, request.most_units)
    goal = goal_of(model)
    found = Found(None, 0)
    if method == "exact":
        found = _solve_whole(model, goal, deadline, {})
    elif method == "aggregate":
        found = solve_by_aggregation(model, goal, deadline)
    elif method == "auto" and model.program.column_count <= SMALL_MODEL_COLUMNS:
        found, method = _solve_whole(model, goal, deadline.share(0.5), {"mip_max_nodes": SMALL_MODEL_NODES}), "exact"
    if request.railway.settings.assignment.may_search and not found.is_optimal and found.bound < math.inf:
        start = found.values
        if start is None and (first := request.start or smallest_consists_flow(request)):
            start = values_of(model, replace(model.program, cost=goal.blend + goal.breach_prices), first, deadline)
        searched = search(model, goal, deadline, request.effort, start)
        found, method = replace(searched, bound=max(searched.bound, found.bound)), "search"
    if found.values is None or model.measure("breach") @ found.values > FEASIBILITY_TOLERANCE:
        found = _last_resort(model, goal, found, deadline)
    assert found.values is not None
    schedule = schedule_of(model, found.values)
    if not lists_every_formation(problem):
        found = Found(found.values, relaxed_bound(request.railway, request.runs, request.consists, deadline))
    return Assignment(schedule, min(found.bound, schedule.objective), found.is_optimal, method, request.feedback)


def _solve_whole(model: Model, goal: Goal, deadline: Deadline, options: Options) -> Found:
    program = without_breaches(model, model.program)
    target_gap = model.problem.railway.settings.assignment.target_gap
    outcome = solve_in_order(program, goal, deadline, options=options | {"mip_rel_gap": target_gap})
    bound = outcome.bound
    if goal.has_penalties and outcome.values is not None:
        bound = solve(replace(program, cost=goal.objective, is_integer=program.is_integer & False), deadline).bound
    return Found(outcome.values, goal.rounded(bound), outcome.is_optimal)


def smallest_consists_flow(request: Request) -> Schedule | None:
    """With one commodity, giving each run its smallest consist leaves a flow, whose optimum is a fine start."""
    used = {consist for consists in request.consists.values() for consist in consists}
    commodities = {part for consist in used for part in load_of(request.railway, consist)}
    has_choice_of_times = len(request.runs) > len(request.consists)
    if len(commodities) > 1 or has_choice_of_times:
        return None
    smallest = {run: [min(consists)] for run, consists in request.consists.items()}
    simple = prepare(request.railway, request.runs, smallest, request.feedback)
    return solve_single_flow(simple) if is_single_flow(simple) else None


def _require_options(problem: Problem) -> None:
    """Each range alone was checked before, but a train can also fail the two together."""
    lost = dict.fromkeys(
        run[0] for run, timings in problem.timings.items() if not any(problem.options_of[m] for m in timings)
    )
    if lost:
        remedy = "Offer fuel and service at its origin or destination."
        message = "No way to and from train {} keeps both the fuel and the service range."
        raise NoPlanError((Cause("range", (key,), message.format(key), remedy) for key in lost), proved=True)


def _last_resort(model: Model, goal: Goal, found: Found, deadline: Deadline) -> Found:
    """No valid plan is at hand. Minimise the breaches alone: that finds a plan, or its obstacles, or a proof."""
    out_of_time = Cause(
        "time", (), "The solver ran out of time.", "Raise --time-limit, or use assignment.method = auto."
    )
    if found.values is None and found.bound < math.inf and deadline.passed:
        raise NoPlanError([out_of_time], proved=False)
    deadline = Deadline.after(max(GRACE_SECONDS, min(deadline.seconds_left, LAST_RESORT_SECONDS)))
    program = replace(model.program, cost=model.measure("breach"))
    proving = deadline.share(0.3)
    least = dual_bound(program, relax(program, 1e-6, 4096, lambda: proving.passed).duals).bound
    outcome = solve(program, deadline, found.values)
    values = found.values if outcome.values is None else outcome.values
    if values is not None and program.value(values) <= FEASIBILITY_TOLERANCE:
        improved = search(model, goal, deadline, UNTIL_STALLED, values)
        is_valid = improved.values is not None and program.value(improved.values) <= FEASIBILITY_TOLERANCE
        return improved if is_valid else Found(values, improved.bound)
    is_proved = found.bound == math.inf or max(least, outcome.bound) > 1e-3
    # A reserve for routing, or formations left out, make the model stricter than the rules are.
    is_proved &= lists_every_formation(model.problem) and not model.problem.feedback.reserves
    raise NoPlanError([out_of_time] if values is None else causes_in(model, values), is_proved)
