"""Pool sizing for a whole extract. The fleet is planned first, because light moves need crews too."""

from collections.abc import Sequence

import polars as pl

from railplan.core.deadline import Deadline
from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.flows.fleet import fleet_plans
from railplan.flows.workers import open_workers
from railplan.planning.crew import size_pools
from railplan.warehouse.records import merge_results

_FLEET_SHARE = 0.5


def pool_sizes(
    extract: Extract, time_limit_seconds: float | None, districts: Sequence[str], spread: int
) -> pl.DataFrame:
    if not extract.has("crew_pools"):
        raise InputError([Problem("crew_pools", "There are no pools to size.", "Add crew_districts and crew_pools.")])
    deadline = Deadline.after(time_limit_seconds)
    with open_workers(extract.settings.operations.workers) as workers:
        tables, _ = merge_results(next(fleet_plans(extract, deadline.share(_FLEET_SHARE), workers)))
        return size_pools(extract, tables["movements"], deadline, workers, districts, spread)
