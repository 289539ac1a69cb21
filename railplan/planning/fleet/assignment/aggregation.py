"""The aggregation framework: solve the aggregated model, then the full one within what it found (section 5.3.2)."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from railplan.core.deadline import Deadline
from railplan.planning.fleet.assignment.aggregated_model import AggregatedPlan, Key, columns_by_key, solve_aggregated
from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.model.objective import Objective
from railplan.planning.fleet.search.effort import BRIEF, THOROUGH, UNTIL_STALLED, Allowance, Trace
from railplan.planning.fleet.search.search import Found, search
from railplan.planning.solver.highs import solve
from railplan.planning.solver.program import Program, Vector


def solve_by_aggregation(model: Model, objective: Objective, deadline: Deadline, allowance: Allowance) -> Found:
    """The aggregated model knows no consistency, ranges or station rules, and only estimates the fleet.

    If its plan therefore breaks a rule once it is spread over the days, the search mends it on the full model.
    """
    plan = solve_aggregated(model, objective.blend, deadline.share(0.35))
    values = None if plan is None else _disaggregate(model, objective, plan, deadline.share(0.6))
    is_valid = values is not None and model.keeps_rules(values)
    # With no patience, the search only proves the bound; with no dives, it starts from this plan alone.
    effort = (
        THOROUGH
        if values is None
        else replace(UNTIL_STALLED, rows_to_dive=0, fewest_dives=0, patience=0 if is_valid else 40, closes=False)
    )
    return search(model, objective, deadline, effort, allowance, values)


def _disaggregate(model: Model, objective: Objective, plan: AggregatedPlan, deadline: Deadline) -> Vector | None:
    way = model.problem.railway.settings.assignment.disaggregation
    works, rides = columns_by_key(model)
    upper = model.program.upper.copy()
    upper[[column for key, columns in works.items() if not plan.active[key] for column in columns]] = 0
    program = replace(model.program, upper=upper)
    if way == "consists":
        # Method 1: each train keeps to the consists that it was given.
        part = Allowance(trace=Trace(bounds_hold=False))
        return search(replace(model, program=program), objective, deadline, replace(BRIEF, patience=10), part).values
    # Methods 2 and 3: active totals are kept by train, and idle totals by train or by pair of stations.
    program = _keep_totals(program, works, plan.active, lambda key: key)
    program = _keep_totals(
        program, rides, plan.idle, lambda key: key if way == "trains" else (key[0].origin, key[0].destination, key[1])
    )
    return solve(
        replace(program, cost=objective.blend + objective.breach_prices),
        deadline,
        options={"mip_rel_gap": 2e-3, "mip_max_nodes": 50},
    ).values


def _keep_totals(
    program: Program, columns: Mapping[Key, list[int]], totals: Mapping[Key, int], group: Callable[[Key], object]
) -> Program:
    members: dict[object, list[int]] = defaultdict(list)
    wanted: dict[object, float] = defaultdict(float)
    for key, its_columns in columns.items():
        members[group(key)] += its_columns
        wanted[group(key)] += totals[key]
    starts = np.cumsum([0, *map(len, members.values())])
    indices = np.array([column for its_columns in members.values() for column in its_columns], dtype=int)
    rows = csr_array((np.ones(len(indices)), indices, starts), shape=(len(members), program.column_count))
    return program.with_rows(rows, np.array(list(wanted.values())), np.array(list(wanted.values())))
