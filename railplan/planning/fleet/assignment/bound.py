"""Bounds from relaxations of the rules, for where a model is narrower than they are."""

from contextlib import suppress
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.planning.fleet.assignment.request import Bound
from railplan.planning.fleet.assignment.single_flow import is_single_flow, solve_single_flow
from railplan.planning.fleet.model.model import Model, build_model
from railplan.planning.fleet.model.objective import objective_of
from railplan.planning.fleet.network.consists import candidate_consists
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.network.problem import Choices, prepare
from railplan.planning.fleet.search.exact import without_breaches
from railplan.planning.fleet.search.layout import Layout
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.railway.movement import timetabled_runs
from railplan.planning.railway.railway import LightMove
from railplan.planning.railway.windows import has_windows, optimistic_runs
from railplan.planning.solver.highs import Options, solve
from railplan.planning.solver.program import Program

MOST_COLUMNS_TO_BRANCH = 20_000
MOST_NODES = 50
MOST_STEPS = 20_480
WHOLE_WINDOW_MINUTES = 1441


def relaxed_bound(choices: Choices, deadline: Deadline, is_linear: bool = False) -> Bound:
    """That of the model without ranges and stations' rules. One that `is_linear` owes nothing to whole numbers."""
    with suppress(NoPlanError):  # no time or no room for it
        problem = prepare(without_local_rules(choices), deadline)
        if is_single_flow(problem) and (schedule := solve_single_flow(problem)):
            return Bound(schedule.objective, problem.assumes)
        model = build_model(problem, deadline)
        objective = objective_of(model)
        program = replace(model.program, cost=objective.pure + objective.breach_prices)
        relaxation = Relaxation(program, Layout(model), lambda: deadline.passed)
        relaxation.add_cuts(lambda: is_linear or deadline.passed)
        relaxation.sharpen(1e-4, MOST_STEPS, lambda: deadline.passed)
        bound = relaxation.certify(program.cost).bound
        if model.program.column_count <= MOST_COLUMNS_TO_BRANCH and not deadline.passed and not is_linear:
            bound = max(bound, _branched(model, relaxation.program, deadline, {"mip_max_nodes": MOST_NODES}))
        return Bound(objective.rounded(bound), model.assumes)
    return Bound()


def branched_bound(choices: Choices, deadline: Deadline) -> Bound:
    """What HiGHS proves of the same relaxation by the deadline, however large it is."""
    with suppress(NoPlanError):
        model = build_model(prepare(without_local_rules(choices), deadline), deadline)
        objective = objective_of(model)
        program = replace(model.program, cost=objective.pure)
        return Bound(objective.rounded(_branched(model, program, deadline, {})), model.assumes)
    return Bound()


def covering(choices: Choices) -> Choices:
    """A relaxation in which units regroup freely, pay only their share of an any-time move, and use whole windows."""
    settings = choices.railway.settings
    splitting = {
        "assignment": settings.assignment.model_copy(update={"split_consists": True}),
        "routing": settings.routing.model_copy(update={"split_consists": True}),
    }
    railway = replace(
        choices.railway,
        settings=settings.model_copy(update=splitting),
        light_moves=tuple(map(_without_fixed_cost, choices.railway.light_moves)),
        user_rows=(),
    )
    runs = optimistic_runs(railway, WHOLE_WINDOW_MINUTES) if has_windows(railway) else timetabled_runs(railway)
    candidates = candidate_consists(railway, choices.feedback.is_broad)
    consists = {run: candidates.by_train[run[0]] for run in choices.consists}
    return without_local_rules(Choices(railway, runs, consists, assumes=candidates.assumes))


def without_local_rules(choices: Choices) -> Choices:
    """Without the ranges and the stations' rules."""
    railway = choices.railway
    stations = {key: replace(s, can_split=True, capacity=(), is_foreign=False) for key, s in railway.stations.items()}
    fleet = {key: replace(unit, ranges=dict.fromkeys(unit.ranges, float("inf"))) for key, unit in railway.fleet.items()}
    if railway.upkeeps or any(station.has_rules for station in railway.stations.values()):
        railway = replace(railway, stations=stations, fleet=fleet)
    feedback = Feedback(heeds_ranges=False, is_broad=choices.feedback.is_broad)
    return Choices(railway, choices.runs, choices.consists, feedback=feedback, assumes=choices.assumes)


def _without_fixed_cost(move: LightMove) -> LightMove:
    if move.departure is not None or not move.fixed_cost:
        return move
    return replace(move, fixed_cost=0, cost_per_unit=move.cost_per_unit + move.fixed_cost / move.max_units)


def _branched(model: Model, program: Program, deadline: Deadline, options: Options) -> float:
    outcome = solve(without_breaches(model, program), deadline, options=options)
    return 0 if outcome.is_infeasible else outcome.bound
