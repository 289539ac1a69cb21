"""A lower bound for a model that is stricter than the rules: that of a relaxation without the stations' rules."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.planning.assignment.exact import without_breaches
from railplan.planning.assignment.goal import goal_of
from railplan.planning.assignment.layout import Layout
from railplan.planning.assignment.model import build_model
from railplan.planning.assignment.problem import prepare
from railplan.planning.assignment.relaxation import Relaxation
from railplan.planning.consist import Consist
from railplan.planning.feedback import Feedback
from railplan.planning.movement import Movement, Run
from railplan.planning.railway import Railway
from railplan.planning.solver.highs import solve

MOST_COLUMNS_TO_BRANCH = 20_000


def relaxed_bound(
    railway: Railway, runs: Sequence[Movement], consists: Mapping[Run, Sequence[Consist]], deadline: Deadline
) -> float:
    stations = {key: replace(station, can_split=True, capacity=()) for key, station in railway.stations.items()}
    model = build_model(prepare(replace(railway, stations=stations), runs, consists, Feedback(heeds_ranges=False)))
    goal = goal_of(model)
    relaxation = Relaxation(
        replace(model.program, cost=goal.objective + goal.breach_prices), Layout(model), lambda: deadline.passed
    )
    relaxation.add_cuts(lambda: deadline.passed)
    relaxation.sharpen(1e-4, 20_480, lambda: deadline.passed)
    bound = relaxation.certify(relaxation.uncut.cost).bound
    if model.program.column_count <= MOST_COLUMNS_TO_BRANCH and not deadline.passed:
        branched = solve(without_breaches(model, relaxation.program), deadline, options={"mip_max_nodes": 50})
        bound = bound if branched.is_infeasible else max(bound, branched.bound)
    return goal.rounded(bound)
