"""The trade-off between fewer units and less unit-distance (García-Sánchez and Ortega-Mier)."""

from dataclasses import replace

import polars as pl

from railplan.core.deadline import Deadline
from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.planning.fleet.assignment.request import Request
from railplan.planning.fleet.assignment.solve import assign
from railplan.planning.fleet.request import request_of, require_valid_timetable
from railplan.planning.fleet.search.effort import UNTIL_STALLED, Allowance, Trace
from railplan.planning.railway.schedule import Schedule

MOST_POINTS = 12


def trade_off(extract: Extract, deadline: Deadline) -> pl.DataFrame:
    """The least unit-distance for each number of units, from the fewest that suffice to the most that still help.

    These are assignments at the timetable's times, before routing.
    """
    if not extract.has("fleet"):
        raise InputError([Problem("fleet", "There are no units to count.", "Add a fleet table.")])
    if extract.settings.assignment.shortage_cost_per_seat_distance:
        message = "With passengers allowed to stand, the fewest units would seat hardly anyone."
        raise InputError(
            [Problem("assignment.shortage_cost_per_seat_distance", message, "Clear it for the trade-off.")]
        )
    allowance = replace(Allowance.with_grace(deadline), trace=Trace(is_kept=False))
    request = replace(request_of(extract), before={}, effort=UNTIL_STALLED, allowance=allowance)
    require_valid_timetable(request.railway)
    fewest = _best(request, "units", deadline.share(0.25))
    shortest = _best(replace(request, start=fewest), "distance", deadline.share(0.3))
    between = range(fewest.units + 1, shortest.units)
    limits = between[:: max(1, -(-len(between) // MOST_POINTS))]
    schedules = [fewest, shortest]
    for done, limit in enumerate(limits):
        limited = replace(request, start=fewest, most_units=limit)
        schedules.append(_best(limited, "distance", deadline.share(1 / (len(limits) - done))))
    efficient: list[Schedule] = []
    for schedule in sorted(schedules, key=lambda schedule: (schedule.units, schedule.unit_distance)):
        if not efficient or schedule.unit_distance < efficient[-1].unit_distance - 1e-6:
            efficient.append(schedule)
    rows = [(schedule.units, schedule.unit_distance, round(schedule.fleet_cost, 2)) for schedule in efficient]
    return pl.DataFrame(rows, schema={"units": int, "unit_distance": float, "fleet_cost": float}, orient="row")


def _best(request: Request, objective: str, deadline: Deadline) -> Schedule:
    return assign(replace(request, railway=request.railway.with_assignment(objective=objective)), deadline).schedule
