"""Solves one assignment problem by the method that the settings name, or says why it has no plan."""

import logging
import math
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.core.errors import Cause, NoPlanError
from railplan.planning.fleet.assignment.aggregation import solve_by_aggregation
from railplan.planning.fleet.assignment.construction import construct, is_short_of_time
from railplan.planning.fleet.assignment.last_resort import last_resort
from railplan.planning.fleet.assignment.rank import rank
from railplan.planning.fleet.assignment.request import Assignment, Bound, Request
from railplan.planning.fleet.assignment.single_flow import has_only_flow_rules, is_single_flow, solve_single_flow
from railplan.planning.fleet.diagnosis.verdict import no_plan_in_model
from railplan.planning.fleet.model.model import Model, build_model
from railplan.planning.fleet.model.objective import Objective, objective_of
from railplan.planning.fleet.model.solution import schedule_of, values_of
from railplan.planning.fleet.network.problem import AssignmentProblem, prepare
from railplan.planning.fleet.search.exact import Solver, solve_in_order, without_breaches
from railplan.planning.fleet.search.search import Found, search
from railplan.planning.railway.schedule import Schedule
from railplan.planning.solver.highs import Options, solve
from railplan.planning.solver.limits import out_of_time

log = logging.getLogger(__name__)

SMALL_MODEL_COLUMNS = 1500
"""Up to this size `auto` lets HiGHS try the whole model first."""

SMALL_MODEL_NODES = 500
CONSTRUCTION_SHARE = 0.08


def assign(request: Request, deadline: Deadline) -> Assignment:
    settings, late = request.railway.settings.assignment, request.allowance.late(deadline)
    problem = prepare(request, late)
    _require_options(problem)
    is_flow = settings.method == "auto" and request.most_units is None and is_single_flow(problem)
    if is_flow and (schedule := solve_single_flow(problem)) and not _could_change_less(request, schedule):
        request.allowance.trace.incumbent(log, "min-cost flow", schedule.objective)
        return Assignment(schedule, Bound(schedule.objective, problem.assumes), True, "min-cost flow", request.feedback)
    may_construct = settings.may_search and request.allowance.needs_a_plan and request.most_units is None
    in_time = request.allowance.without_grace()
    is_rushed = may_construct and is_short_of_time(problem, in_time.late(deadline))
    # Where the grace would do for a dive, it is not spent on a construction that may fail.
    share = 0.7 if is_short_of_time(problem, late) else CONSTRUCTION_SHARE
    constructed = _constructed(request, problem, late.share(share)) if is_rushed else None
    try:
        found = _by_model(replace(request, allowance=in_time) if constructed else request, problem, deadline)
    except NoPlanError as error:
        if may_construct and not is_rushed and not error.proved:
            constructed = _constructed(request, problem, late)
        if constructed is None:
            raise
        return constructed
    is_worse = constructed and not request.before and rank(constructed.schedule) < rank(found.schedule)
    return replace(constructed, bound=found.bound) if constructed and is_worse else found


def _could_change_less(request: Request, schedule: Schedule) -> bool:
    """A flow only leans toward fewer changes. Where they cost nothing, that will do for a large railway."""
    is_small = request.estimated_columns() <= SMALL_MODEL_COLUMNS
    return bool(schedule.changes) and (is_small or request.railway.settings.assignment.change_cost > 0)


def _constructed(request: Request, problem: AssignmentProblem, deadline: Deadline) -> Assignment | None:
    if not has_only_flow_rules(problem) or (schedule := construct(problem, deadline)) is None:
        return None
    request.allowance.trace.incumbent(log, "construction", schedule.objective)
    return Assignment(schedule, Bound(), False, "construction", request.feedback)


def _by_model(request: Request, problem: AssignmentProblem, deadline: Deadline) -> Assignment:
    model = build_model(problem, request.allowance.late(deadline), request.most_units)
    objective = objective_of(model)
    found, method = _by_method(request, model, objective, deadline)
    if method == "exact" and found.values is None and found.bound < math.inf:
        raise out_of_time()
    if found.values is None or not model.keeps_rules(found.values):
        found = last_resort(model, objective, found, deadline, request.allowance)
    assert found.values is not None
    schedule = schedule_of(model, found.values)
    bound = Bound(found.bound, model.assumes).at_most(schedule.objective)
    return Assignment(schedule, bound, found.is_optimal, method, request.feedback)


def _by_method(request: Request, model: Model, objective: Objective, deadline: Deadline) -> tuple[Found, str]:
    method = request.railway.settings.assignment.method
    if method == "exact":
        return _solve_whole(request, model, objective, deadline, {}), method
    if method == "aggregate":
        return solve_by_aggregation(model, objective, deadline, request.allowance), method
    found = Found(None, 0)
    if method == "auto" and model.program.column_count <= SMALL_MODEL_COLUMNS:
        found = _solve_whole(request, model, objective, deadline.share(0.5), {"mip_max_nodes": SMALL_MODEL_NODES})
        if found.is_optimal or found.bound == math.inf:
            return found, "exact"
    start = found.values
    if start is None and (first := request.start or smallest_consists_flow(request)):
        program = replace(model.program, cost=objective.blend + objective.breach_prices)
        start = values_of(model, program, first, request.allowance.at_least(deadline))
    searched = search(model, objective, deadline, request.effort, request.allowance, start)
    return replace(searched, bound=max(searched.bound, found.bound)), "search"


def _solve_whole(request: Request, model: Model, objective: Objective, deadline: Deadline, options: Options) -> Found:
    program = without_breaches(model, model.program)
    options = options | {"mip_rel_gap": request.railway.settings.assignment.target_gap}
    outcome = solve_in_order(program, objective, deadline, options=options, solver=_solver(request))
    bound = outcome.bound
    if objective.has_penalties and not outcome.is_infeasible:
        bound = solve(replace(program, cost=objective.pure, is_integer=program.is_integer & False), deadline).bound
    if outcome.values is not None:
        request.allowance.trace.incumbent(log, "whole model", float(objective.pure @ outcome.values))
        request.allowance.trace.bound(log, "whole model", objective.rounded(bound))
    return Found(outcome.values, objective.rounded(bound), outcome.is_optimal)


def _solver(request: Request) -> Solver:
    settings = request.railway.settings.assignment
    if settings.solver == "highs" or settings.method != "exact":
        return solve
    from railplan.planning.solver.other_solvers import PyomoSolver  # loading all of Pyomo's interfaces is slow

    return PyomoSolver(settings.solver)


def smallest_consists_flow(request: Request) -> Schedule | None:
    """With one commodity, giving each run its smallest consist leaves a flow, whose optimum is a fine start."""
    has_choice_of_times = len(request.runs) > len(request.consists)
    if len(request.commodities) > 1 or has_choice_of_times:
        return None
    simple = prepare(replace(request, consists={run: [request.leanest(run)] for run in request.consists}))
    return solve_single_flow(simple) if is_single_flow(simple) else None


def lost_trains(problem: AssignmentProblem) -> list[Cause]:
    """Each range alone was checked before, but a train can also fail the two together."""
    lost = dict.fromkeys(
        run[0] for run, timings in problem.timings.items() if not any(problem.options_of[m] for m in timings)
    )
    message = f"No way to and from train {{}} keeps the {' and the '.join(problem.railway.upkeeps)} range."
    remedy = "Offer what is missing at its origin or destination, or raise the range."
    return [Cause("range", (key,), message.format(key), remedy) for key in lost]


def _require_options(problem: AssignmentProblem) -> None:
    if causes := lost_trains(problem):
        raise no_plan_in_model(causes, problem.assumes)
