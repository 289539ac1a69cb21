"""A lower bound for a model that is stricter than the rules: that of a relaxation without the stations' rules."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.planning.fleet.model.model import Model, build_model
from railplan.planning.fleet.model.objective import goal_of
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.network.problem import prepare
from railplan.planning.fleet.search.exact import without_breaches
from railplan.planning.fleet.search.layout import Layout
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement, Run
from railplan.planning.railway.railway import Railway
from railplan.planning.solver.highs import Options, solve
from railplan.planning.solver.program import Program

MOST_COLUMNS_TO_BRANCH = 20_000


def relaxed_bound(
    railway: Railway, runs: Sequence[Movement], consists: Mapping[Run, Sequence[Consist]], deadline: Deadline
) -> float:
    model = _relaxed_model(railway, runs, consists)
    goal = goal_of(model)
    relaxation = Relaxation(
        replace(model.program, cost=goal.objective + goal.breach_prices), Layout(model), lambda: deadline.passed
    )
    relaxation.add_cuts(lambda: deadline.passed)
    relaxation.sharpen(1e-4, 20_480, lambda: deadline.passed)
    bound = relaxation.certify(relaxation.uncut.cost).bound
    if model.program.column_count <= MOST_COLUMNS_TO_BRANCH and not deadline.passed:
        bound = max(bound, _branched(model, relaxation.program, deadline, {"mip_max_nodes": 50}))
    return goal.rounded(bound)


def branched_bound(
    railway: Railway, runs: Sequence[Movement], consists: Mapping[Run, Sequence[Consist]], deadline: Deadline
) -> float:
    """What HiGHS proves of the same relaxation by the deadline, however large it is."""
    model = _relaxed_model(railway, runs, consists)
    goal = goal_of(model)
    return goal.rounded(_branched(model, replace(model.program, cost=goal.objective), deadline, {}))


def _relaxed_model(railway: Railway, runs: Sequence[Movement], consists: Mapping[Run, Sequence[Consist]]) -> Model:
    stations = {key: replace(station, can_split=True, capacity=()) for key, station in railway.stations.items()}
    return build_model(prepare(replace(railway, stations=stations), runs, consists, Feedback(heeds_ranges=False)))


def _branched(model: Model, program: Program, deadline: Deadline, options: Options) -> float:
    outcome = solve(without_breaches(model, program), deadline, options=options)
    return 0 if outcome.is_infeasible else outcome.bound
