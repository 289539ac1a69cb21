"""Puts a week's runs on one clock."""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK, MINUTES_PER_DAY
from railplan.core.errors import InputError
from railplan.extracts.gtfs.feed.files import TELL_THE_PUBLISHER
from railplan.extracts.reading.findings import problem

MINUTES_PER_WEEK = DAYS_PER_WEEK * MINUTES_PER_DAY


def time_zone(name: str | None) -> ZoneInfo:
    try:
        return ZoneInfo(name or "UTC")
    except (LookupError, ValueError, OSError):
        message = "This is not a time zone such as Europe/Warsaw."
        raise InputError([problem("agency.txt", message, TELL_THE_PUBLISHER, None, "agency_timezone", name)]) from None


def timed_runs(dated_trips: pl.DataFrame, monday: date, zone: ZoneInfo) -> pl.DataFrame:
    """One row for each `run`, with its `minute` from Monday's midnight on the local clock, and its `day` in the week.

    GTFS counts from noon less twelve hours, which is not midnight on the day of a clock change. A run that starts
    after Sunday midnight keeps its later `minute`, and takes a `day` at the start of the repeating week.
    """
    runs = dated_trips.explode("start_seconds", empty_as_null=True)
    runs = runs.with_columns(pl.col("start_seconds").fill_null(pl.col("first_seconds")))
    days = runs.select("date", "time_zone").unique()
    noons = [int(datetime.combine(day, time(12), time_zone(name)).timestamp()) for day, name in days.rows()]
    runs = runs.join(days.with_columns(noon=pl.Series(noons, dtype=pl.Int64)), ["date", "time_zone"], nulls_equal=True)
    runs = runs.with_columns(instant=pl.col("noon") - 12 * 3600 + pl.col("start_seconds"))
    midnight = datetime.combine(monday, time(), zone)
    minutes = {
        at: (datetime.fromtimestamp(at, zone) - midnight).total_seconds() // 60 for at in runs["instant"].unique()
    }
    minute = pl.col("instant").replace_strict(minutes, return_dtype=pl.Float64).cast(pl.Int64)
    # Both ends lose their seconds, so that a turn of whole minutes stays as long as it is in the feed.
    duration = (pl.col("start_seconds") % 60 + pl.col("running_seconds")) // 60
    runs = runs.with_columns(
        minute=minute,
        day=minute % MINUTES_PER_WEEK // MINUTES_PER_DAY + 1,
        departure=minute % MINUTES_PER_DAY,
        duration_minutes=duration.clip(1),
        end=minute + duration.clip(1),
    )
    return runs.sort("minute", "route_id", "trip_id", "start_seconds", "date").with_row_index("run")
