"""Turns the linked trips of transfers.txt into links between the week's runs."""

import polars as pl

from railplan.core.clock import MINUTES_PER_DAY
from railplan.extracts.gtfs.week.runs import MINUTES_PER_WEEK
from railplan.extracts.gtfs.week.week import Week

LONGEST_WAIT_FOR_NEXT_DAY_MINUTES = MINUTES_PER_DAY // 2


def stated_links(linked_trips: pl.DataFrame, week: Week) -> pl.DataFrame:
    """Each run with the next run of the trip that it is linked to. A duplicate's links pass to its original.

    The reference lets the second trip belong to the next service day. After a long wait, that is more likely a day on
    which the link does not apply, or a departure that is timed a little before the arrival.
    """
    runs = pl.concat([week.runs, week.repeats], how="diagonal").with_columns(is_headway=pl.col("starts") > 1)
    arrivals = runs.select(
        "date", "end", "is_headway", from_trip_id="trip_id", from_run="original", at=pl.col("end") % MINUTES_PER_WEEK
    )
    departures = pl.concat(
        runs.select(
            to_date="date",
            to_minute="minute",
            to_headway="is_headway",
            to_trip_id="trip_id",
            to_run="original",
            to_at=pl.col("minute") % MINUTES_PER_WEEK + weeks * MINUTES_PER_WEEK,
        )
        for weeks in (0, 1)
    )
    links = (
        linked_trips.join(arrivals, "from_trip_id")
        .sort("at")
        .join_asof(
            departures.sort("to_at"),
            left_on="at",
            right_on="to_at",
            by="to_trip_id",
            strategy="forward",
            check_sortedness=False,
        )
        .with_columns(stop_minutes=pl.col("to_at") - pl.col("at"))
    )
    stop = pl.col("stop_minutes")
    is_same_day = (pl.col("date") == pl.col("to_date")) & (pl.col("to_minute") >= pl.col("end"))
    is_next_day = (stop <= LONGEST_WAIT_FOR_NEXT_DAY_MINUTES) & ~pl.col("is_headway") & ~pl.col("to_headway")
    links = links.filter(stop < MINUTES_PER_DAY, is_same_day | is_next_day)
    # With frequencies, several arrivals may precede one departure. The last of them goes on.
    links = links.sort("stop_minutes", "from_run").unique(["source_row", "to_run"], keep="first")
    return links.select("from_run", "to_run", "stop_minutes", "transfer_type", "source_row")


def rows_due(linked_trips: pl.DataFrame, week: Week) -> pl.DataFrame:
    """The rows whose two trips run on one service day of the week, and so should link some runs."""
    days = pl.concat(frame.select("trip_id", "date") for frame in (week.runs, week.repeats)).unique()
    due = linked_trips.join(days, left_on="from_trip_id", right_on="trip_id")
    due = due.join(days, left_on=["to_trip_id", "date"], right_on=["trip_id", "date"], how="semi")
    return linked_trips.join(due, "source_row", "semi", maintain_order="left")
