"""Proposes light moves for an extract that lists none, by offering many and keeping those that a plan uses."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railplan.core.clock import MINUTES_PER_HOUR
from railplan.core.deadline import Deadline
from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.planning.fleet.assignment.solve import assign
from railplan.planning.fleet.request import request_of
from railplan.planning.fleet.search.effort import BRIEF, Allowance
from railplan.planning.railway.from_extract import railway_of
from railplan.planning.railway.railway import LightMove, Railway

NEAREST_STATIONS = 3
CREW_COST_PER_HOUR = 200
"""A placeholder for the fixed cost of a move, for the planner to correct."""

_COLUMNS = {"origin": str, "destination": str, "duration_minutes": int, "distance": float, "fixed_cost": float}


def propose_light_moves(extract: Extract, deadline: Deadline | None = None) -> pl.DataFrame:
    """Any-time moves over tracks that trains use, in the trains' running times, as rows of `light_moves`."""
    if not extract.has("fleet"):
        raise InputError([Problem("fleet", "There are no units to move.", "Add a fleet table.")])
    railway = railway_of(extract)
    # A crew is worth paying for only where the fleet has costs to weigh it against.
    rate = CREW_COST_PER_HOUR * any(unit.ownership_cost_per_week for unit in railway.fleet.values())
    rows = [(*way, round(rate * way[2] / MINUTES_PER_HOUR)) for way in _ways(railway)]
    offered = pl.DataFrame(rows, schema=_COLUMNS, orient="row").with_columns(
        source_row=pl.int_range(pl.len(), dtype=pl.Int64),
        cost_per_unit=pl.lit(0.0),
        days=pl.lit([], dtype=pl.List(pl.Int64)),
        allowed_types=pl.lit([], dtype=pl.List(pl.String)),
    )
    table = pl.concat([extract["light_moves"].clear(), offered], how="diagonal_relaxed")
    request = request_of(replace(extract, tables={**extract.tables, "light_moves": table}))
    deadline = deadline or Deadline()
    assignment = assign(replace(request, effort=BRIEF, allowance=Allowance.with_grace(deadline)), deadline)
    services = (trip.movement.service for trip in assignment.schedule.trips)
    used = {service.source_row for service in services if isinstance(service, LightMove)}
    return offered.filter(pl.col("source_row").is_in(list(used))).select(*_COLUMNS)


def _ways(railway: Railway) -> Iterator[tuple[str, str, int, float]]:
    """Each train's lane in both directions, and the way from each station to the nearest others."""
    names = list(railway.stations)
    number = {name: index for index, name in enumerate(names)}
    lanes: dict[tuple[int, int], tuple[int, float]] = {}
    for train in sorted(railway.trains.values(), key=lambda train: -train.duration_minutes):
        start, end = number[train.origin], number[train.destination]
        lanes[start, end] = lanes[end, start] = train.duration_minutes, train.distance
    graph = csr_array(
        ([minutes for minutes, _ in lanes.values()], tuple(np.array(list(lanes), dtype=np.int32).T)),
        shape=(len(names),) * 2,
    )
    minutes, previous = dijkstra(graph, return_predecessors=True)
    nearest = {
        (start, int(end))
        for start in range(len(names))
        for end in np.argsort(minutes[start], kind="stable")[1 : NEAREST_STATIONS + 1]
    }
    for start, end in sorted(nearest | lanes.keys()):
        if start != end and np.isfinite(minutes[start, end]):
            distance, at = 0.0, end
            while at != start:
                distance, at = distance + lanes[previous[start, at], at][1], previous[start, at]
            yield names[start], names[end], int(minutes[start, end]), distance
