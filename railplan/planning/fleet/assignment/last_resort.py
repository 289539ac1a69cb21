"""No valid plan is at hand. Minimising the breaches alone finds a plan, or its obstacles, or a proof."""

import logging
import math
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.planning.fleet.diagnosis.breaches import Certainty, causes_in
from railplan.planning.fleet.diagnosis.verdict import no_plan_in_model, rules_out_plans
from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.model.objective import Objective
from railplan.planning.fleet.search.effort import UNTIL_STALLED, Allowance
from railplan.planning.fleet.search.search import Found, search
from railplan.planning.solver.dual_bound import dual_bound
from railplan.planning.solver.first_order import relax
from railplan.planning.solver.highs import solve
from railplan.planning.solver.limits import out_of_time

log = logging.getLogger(__name__)

MOST_SECONDS = 60
PROVING_STEPS = 4096
LEAST_PROVEN_BREACH = 1e-3


def last_resort(model: Model, objective: Objective, found: Found, deadline: Deadline, allowance: Allowance) -> Found:
    """A valid plan, or NoPlanError."""
    late = allowance.late(deadline).within(MOST_SECONDS)
    if late.passed or not allowance.needs_a_plan:
        raise out_of_time() if found.values is None else _refusal(model, found, least_breach=0, is_least=False)
    log.info("last resort: minimising the breaches alone")
    # A tenth of a unit that is refuelled by magic would be a lesser breach than the unit that is really lacking.
    is_integer = model.program.is_integer | (model.measure("breach") > 0)
    program, proving = replace(model.program, cost=model.measure("breach"), is_integer=is_integer), late.share(0.3)
    least = dual_bound(program, relax(program, 1e-6, PROVING_STEPS, lambda: proving.passed).duals).bound
    # Once it is proved that there is no plan, only the advice is at stake, which deserves no grace.
    is_hopeless = least > LEAST_PROVEN_BREACH
    outcome = solve(
        program, late.within(max(1, 0.3 * deadline.seconds_left)) if is_hopeless else late.share(0.9), found.values
    )
    values = found.values if outcome.values is None else outcome.values
    if values is None or not model.keeps_rules(values):
        raise _refusal(model, replace(found, values=values), max(least, outcome.bound), outcome.is_optimal)
    improved = search(model, objective, deadline, UNTIL_STALLED, Allowance(trace=allowance.trace), values)
    return (
        improved if improved.values is not None and model.keeps_rules(improved.values) else Found(values, found.bound)
    )


def _refusal(model: Model, found: Found, least_breach: float, is_least: bool) -> NoPlanError:
    # A reserve for routing makes the model stricter than the rules are.
    is_proved = (found.bound == math.inf or least_breach > LEAST_PROVEN_BREACH) and not model.problem.feedback.reserves
    is_certain = is_proved and not rules_out_plans(model.assumes)
    certainty = Certainty.NONE if not is_certain else Certainty.LEAST if is_least else Certainty.SOME
    causes = [] if found.values is None else causes_in(model, found.values, certainty)
    return (
        no_plan_in_model(causes, model.assumes) if is_proved else NoPlanError([*out_of_time().causes, *causes], False)
    )
