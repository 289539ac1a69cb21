"""Rules that span columns, rows or tables, and so cannot be declared on one column."""

from collections.abc import Iterator
from itertools import chain

import polars as pl

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.extract import Extract
from railplan.extracts.validation.depots import depot_faults
from railplan.extracts.validation.fault import Fault, faults_in
from railplan.extracts.validation.through_trains import through_faults
from railplan.warehouse.tables import INPUT_TABLES


def sense_faults(extract: Extract) -> Iterator[Fault]:
    rules = (_zeros, _limits, _stops, _running_times, _districts, through_faults, depot_faults)
    return chain.from_iterable(rule(extract) for rule in rules)


def _zeros(extract: Extract) -> Iterator[Fault]:
    for column in ("fuel_range", "service_range"):
        stuck = extract["fleet"].filter(pl.col(column) == 0)
        yield from faults_in(
            "fleet", column, stuck, "With a range of 0 a unit cannot move.", "Leave it blank for no limit."
        )
    flat = extract["trains"].filter(pl.col("grade_factor") == 0)
    message, remedy = "With a factor of 0 no unit can pull anything.", "Leave it blank for the full rating."
    yield from faults_in("trains", "grade_factor", flat, message, remedy)


def _limits(extract: Extract) -> Iterator[Fault]:
    for table, least, most in (("trains", "min_units", "max_units"), ("transfers", "min_minutes", "max_minutes")):
        crossed = extract[table].filter(pl.col(least) > pl.col(most), pl.col(most) >= INPUT_TABLES[table][most].minimum)
        yield from faults_in(table, least, crossed, f"This is more than {most}, {{{most}}}.", "Change one of the two.")


def _stops(extract: Extract) -> Iterator[Fault]:
    arrival, departure = pl.col("arrival_offset_minutes"), pl.col("departure_offset_minutes")
    durations = pl.concat(
        extract[table].select("train_id", "duration_minutes") for table in ("trains", "running_times")
    )
    shortest = durations.filter(pl.col("duration_minutes") > 0).group_by("train_id").min()
    stops = extract["train_stops"].join(shortest, "train_id", "left").sort("train_id", arrival, departure, "source_row")
    stops = stops.with_columns(
        pl.col("source_row", "departure_offset_minutes").shift().over("train_id").name.prefix("last_")
    )
    count_from_departure = "Count both offsets in minutes from the train's departure at its origin."
    yield from faults_in(
        "train_stops",
        "departure_offset_minutes",
        stops.filter(departure < arrival),
        "The train leaves this stop before it arrives, at {arrival_offset_minutes}.",
        count_from_departure,
    )
    yield from faults_in(
        "train_stops",
        "departure_offset_minutes",
        stops.filter(departure > pl.col("duration_minutes")),
        "The stop is not within the train's running time of {duration_minutes} minutes.",
        count_from_departure,
    )
    yield from faults_in(
        "train_stops",
        "arrival_offset_minutes",
        stops.filter(arrival < pl.col("last_departure_offset_minutes")),
        "The train is still at its stop in row {last_source_row}, until {last_departure_offset_minutes}.",
        "Correct one of the two stops.",
    )


def _running_times(extract: Extract) -> Iterator[Fault]:
    """In order round the clock, each span must end before the train's next one starts."""
    spans = extract["running_times"].drop_nulls(["train_id", "from_time", "to_time"]).sort("train_id", "from_time")
    start = pl.col("from_time")
    end = start + (pl.col("to_time") - start - 1) % MINUTES_PER_DAY + 1
    spans = spans.with_columns(
        next_start=start.shift(-1).fill_null(start.first() + MINUTES_PER_DAY).over("train_id"),
        next_row=pl.col("source_row").shift(-1).fill_null(pl.col("source_row").first()).over("train_id"),
    )
    yield from faults_in(
        "running_times",
        "to_time",
        spans.filter(end > pl.col("next_start"), start != pl.col("next_start")),  # equal starts break the key
        "This span overlaps the train's span in row {next_row}.",
        "End it where the next one starts; a span excludes its end.",
    )


def _districts(extract: Extract) -> Iterator[Fault]:
    districts, pools = extract["crew_districts"], extract["crew_pools"]
    loops = districts.filter(pl.col("station_a") == pl.col("station_b"))
    yield from faults_in(
        "crew_districts", "station_b", loops, "Both terminals are the same.", "Name the other terminal."
    )
    terminals = (
        districts.unpivot(["station_a", "station_b"], index="district_id")
        .group_by("district_id")
        .agg(terminals=pl.col("value").drop_nulls().unique().sort())
        .with_columns(listed=pl.col("terminals").list.join(", "))
    )
    crews = extract["crews"].join(pools.select("pool_id", "district_id").unique("pool_id", keep="first"), "pool_id")
    for table, column, rows in (("crew_pools", "home_station", pools), ("crews", "station_id", crews)):
        outside = rows.join(terminals, "district_id").filter(~pl.col(column).is_in(pl.col("terminals")))
        message = "This is not a terminal of the district {district_id}."
        yield from faults_in(table, column, outside, message, "Use one of {listed}, or add it to crew_districts.")
