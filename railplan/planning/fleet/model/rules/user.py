"""The user's own constraints."""

from collections import defaultdict

from railplan.core.errors import Cause
from railplan.planning.fleet.model.side_rule import side_rule
from railplan.planning.fleet.model.variables import Broken, Variables
from railplan.planning.railway.user_rows import Quantity, broken_by_assignment
from railplan.planning.solver.statement import Terms, times


@side_rule(applies=lambda problem: problem.railway.user_rows)
def user_constraints(model: Variables) -> None:
    """Σ coefficient × count ≤ limit, with each count written in the model's own variables."""
    counts = _counts(model)
    for row in model.problem.railway.user_rows:
        terms = [term for quantity, factor in row.terms.items() for term in times(factor, counts[quantity])]
        # A breach is at most `plenty`, and has to make up for any limit.
        reach = max(1, -row.limit / model.plenty)
        excess = model.breach("constraint", row.name, explain=_broken)
        model.at_most("user", [*terms, (-reach, excess)], row.limit, row.name)


def _broken(broken: Broken) -> Cause:
    return broken_by_assignment(broken.culprits[0])


def _counts(model: Variables) -> dict[Quantity, Terms]:
    problem = model.problem
    counts: dict[Quantity, Terms] = defaultdict(list)
    for (movement, whole, active), works in zip(problem.options, model.works, strict=True):
        run = problem.movements[movement].run
        assert run
        counts[Quantity("works", run, active.type_ids)].append((1, works))
        for type_id, units in whole.counts.items():
            counts[Quantity("active", run, (type_id,))].append((active.counts[type_id], works))
            counts[Quantity("idle", run, (type_id,))].append((units - active.counts[type_id], works))
    for ride, rides in zip(problem.rides, model.rides, strict=True):
        run, service = problem.movements[ride.movement].run, problem.movements[ride.movement].service
        for type_id, units in ride.commodity.counts.items():
            if run:
                counts[Quantity("idle", run, (type_id,))].append((units, rides))
            for hop in () if run else service.hops:
                counts[Quantity("light", (hop.origin, hop.destination), (type_id,))].append((units, rides))
    for commodity, owned in model.owned.items():
        for type_id, units in commodity.counts.items():
            counts[Quantity("owned", (), (type_id,))].append((units, owned))
    return counts
