"""A dive by the simplex method, for models on which it is quick.

A vertex is nearly whole already, and its value is exact. So a choice that costs a unit shows at once and can be taken
back, which the first-order dive cannot see. That matters most when departures shift, where many choices are free.
"""

import math
import threading
from dataclasses import replace

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.fleet.search.tuning import TUNING
from railplan.planning.solver.highs import LinearSession
from railplan.planning.solver.program import FEASIBILITY_TOLERANCE, Mask, Program, Vector


def suits_vertex_dive(relaxation: Relaxation) -> bool:
    most_rows = (
        TUNING.vertex_rows if len(relaxation.layout.commodities) == 1 else TUNING.vertex_rows_with_several_commodities
    )
    return len(relaxation.program.row_lower) <= most_rows


def vertex_dive(
    relaxation: Relaxation, seed: int, hurry: Deadline, deadline: Deadline, stop: threading.Event
) -> Vector | None:
    layout, free = relaxation.layout, _promising(relaxation)
    values = np.zeros(len(free))
    program, _ = relaxation.program.restricted(free, values)
    found = whole_vertex(program, relaxation, layout.is_works[free], seed, hurry, deadline, stop)
    if found is None:
        return None
    values[free] = found
    return values if relaxation.uncut.admits(values) else None


def whole_vertex(
    program: Program,
    relaxation: Relaxation,
    is_works: Mask,
    seed: int,
    hurry: Deadline,
    deadline: Deadline,
    stop: threading.Event,
) -> Vector | None:
    """A whole solution of a part of the relaxation's program. The active consists are settled first."""
    ownership = relaxation.layout.model.ownership(relaxation.uncut.cost)
    unit_cost = max(ownership.min(), 1e-3 * program.cost[program.is_integer].max(initial=0), 1e-9)
    # The solver's tolerances are absolute, and the tie-breaks have to show.
    session = LinearSession(replace(program, cost=program.cost * 10_000 / unit_cost), deadline, stop)
    tolerated, random = TUNING.tolerated_rise_units * 10_000, np.random.default_rng(seed)
    lower, upper, batch = program.lower.copy(), program.upper.copy(), 4
    value = session.solve()
    values = session.values
    while value < math.inf:
        open_ = program.is_integer & (np.abs(values - values.round()) > FEASIBILITY_TOLERANCE)
        if not open_.any():
            return np.where(program.is_integer, values.round(), values)
        columns = np.flatnonzero(open_ & is_works if (open_ & is_works).any() else open_)
        ranked = columns[np.argsort(random.uniform(0, 0.1, len(columns)) - values[columns] % 1, kind="stable")]
        taken = ranked[: max(1, min(batch, len(ranked) // 10))]
        is_careful = session.iterations < TUNING.careful_iterations and not hurry.passed
        raised = session.solve_within(taken, np.ceil(values[taken]), upper[taken])
        if raised <= value + tolerated or (raised < math.inf and not is_careful):
            lower[taken], value, batch = np.ceil(values[taken]), raised, 2 * len(taken)
        elif len(taken) > 1:
            session.set_bounds(taken, lower[taken], upper[taken])
            batch = len(taken) // 2
            continue
        elif (lowered := session.solve_within(taken, lower[taken], np.floor(values[taken]))) <= raised:
            upper[taken], value = np.floor(values[taken]), lowered
        else:
            lower[taken] = np.ceil(values[taken])
            value = session.solve_within(taken, lower[taken], upper[taken])
        values = session.values
    return None


def _promising(relaxation: Relaxation) -> Mask:
    """Every column but the choices with the highest reduced costs."""
    choices = relaxation.layout.choices
    ranked = choices[np.argsort(relaxation.reduced_costs[choices], kind="stable")]
    free = np.ones(relaxation.program.column_count, dtype=bool)
    free[ranked[TUNING.vertex_choices :]] = relaxation.iterate.values[ranked[TUNING.vertex_choices :]] > 1e-3
    return free
