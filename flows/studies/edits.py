"""The changes that a study makes to an extract's tables. `rows` picks the rows that may change."""

from dataclasses import replace
from itertools import count, islice

import polars as pl

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.extract import Extract
from railplan.extracts.reading.findings import UnreadableError
from railplan.warehouse.tables import INPUT_TABLES

_FACILITY_FIGURES = {"fuel": ("fuel_minutes", "fuel_price"), "service": ("service_minutes", "service_cost")}
_TIMED_WITHIN_A_RUN = {
    "train_stops": ("arrival_offset_minutes", "departure_offset_minutes"),
    "running_times": ("duration_minutes",),
}
_LARGEST_POOL = 10_000
_RESTED_SINCE_MINUTE = -MINUTES_PER_DAY


def with_column(extract: Extract, table: str, rows: pl.Expr, column: str, cell: pl.Expr) -> Extract:
    """New cells in one column. A train that becomes faster or slower takes its stops and running times along."""
    edited = extract[table].with_columns(pl.when(rows).then(cell).otherwise(column).alias(column))
    tables = {table: edited}
    if (table, column) == ("trains", "duration_minutes"):
        factors = dict(zip(edited["train_id"], edited[column] / extract[table][column], strict=True))
        factor = pl.col("train_id").replace_strict(factors, default=1.0, return_dtype=pl.Float64)
        for name, minutes in _TIMED_WITHIN_A_RUN.items():
            tables[name] = extract[name].with_columns((pl.col(minutes) * factor).round().cast(pl.Int64, strict=False))
    return replace(extract, tables={**extract.tables, **tables})


def with_facilities(facility: str, extract: Extract, rows: pl.Expr, wanted: int) -> Extract:
    """So many stations with `fuel` or `service`: the quietest lose it first, and the busiest gain it first.

    A station that gains it takes the median time and price of those that have it, unless it has its own.
    """
    stations = extract["stations"]
    arrivals = extract["trains"].group_by(station_id="destination").agg(arrivals=pl.col("days").list.len().sum())
    ranked = stations.filter(rows).join(arrivals, on="station_id", how="left")
    if wanted > ranked.height:
        raise UnreadableError(f"There are only {ranked.height} stations.", "Give at most that number.")
    ranked = ranked.sort(facility, "arrivals", "station_id", descending=[True, True, False], nulls_last=True)
    is_chosen = pl.col("station_id").is_in(ranked["station_id"].head(wanted).to_list())
    has_it = pl.col(facility)
    usual_figures = (
        pl.when(is_chosen & ~has_it & (pl.col(name) == 0))
        .then(pl.col(name).filter(has_it).median().fill_null(0).cast(stations.schema[name]))
        .otherwise(name)
        .alias(name)
        for name in _FACILITY_FIGURES[facility]
    )
    edited = stations.with_columns(*usual_figures, pl.when(rows).then(is_chosen).otherwise(has_it).alias(facility))
    return replace(extract, tables={**extract.tables, "stations": edited})


def with_pool_size(extract: Extract, rows: pl.Expr, size: int) -> Extract:
    """So many crews in each pool: the first by id stay, and any that are added start rested at home."""
    if not 1 <= size <= _LARGEST_POOL:
        raise UnreadableError("A pool cannot be of this size.", f"Give 1 to {_LARGEST_POOL:,}.")
    crews = extract["crews"]
    homes = dict(extract["crew_pools"].filter(rows).select("pool_id", "home_station").rows())
    kept = crews.filter(~pl.col("pool_id").is_in(list(homes)) | (pl.col("crew_id").rank().over("pool_id") <= size))
    present, taken = dict(kept.group_by("pool_id").len().rows()), set(crews["crew_id"])
    blank = {column.name: column.default for column in INPUT_TABLES["crews"].columns}
    source_rows = count(max(crews["source_row"], default=1) + 1)
    added = []
    for pool_id, home in homes.items():
        free_ids = (name for number in count(1) if (name := f"{pool_id}+{number}") not in taken)
        start = {"pool_id": pool_id, "station_id": home, "released_minute": _RESTED_SINCE_MINUTE}
        for crew_id in islice(free_ids, size - present.get(pool_id, 0)):
            added.append(blank | start | {"crew_id": crew_id, "source_row": next(source_rows)})
    return replace(extract, tables={**extract.tables, "crews": pl.concat([kept, pl.DataFrame(added, crews.schema)])})
