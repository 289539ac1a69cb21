"""Finds through runs in blocks, where a feed does not mark them off from ordinary turns."""

import polars as pl

from railplan.extracts.gtfs.through.paths import Paths
from railplan.extracts.gtfs.week.blocks import block_steps, calls_again
from railplan.extracts.gtfs.week.runs import MINUTES_PER_WEEK

LONGEST_STOP_MINUTES = 10
LONGEST_STOP_OF_ONE_JOURNEY_MINUTES = 30
LONGEST_STOP_OF_ONE_NUMBER_MINUTES = 120


def numbered_links(runs: pl.DataFrame, paths: Paths) -> pl.DataFrame:
    """Runs that keep their block and their train number, even if they reverse or pass into the next service day.

    A negative `stop_minutes` means that the two overlap.
    """
    train = ("block_id", "trip_short_name")
    # Some feeds put the line or the vehicle's diagram in trip_short_name. A train leaves no station twice.
    is_own_number = pl.col("origin").is_unique().all().over("date", *train)
    runs = runs.drop_nulls(train).filter(is_own_number).sort(pl.col("minute") % MINUTES_PER_WEEK, "run")

    def onward(column: str) -> pl.Expr:
        return pl.col(column).shift(-1).fill_null(pl.col(column).first()).over(train)

    half_week = MINUTES_PER_WEEK // 2
    links = runs.select(
        from_run="run",
        to_run=onward("run"),
        trip="trip_id",
        to_trip=onward("trip_id"),
        stop_minutes=(onward("minute") - pl.col("end") + half_week) % MINUTES_PER_WEEK - half_week,
        is_other_part=onward("origin") != pl.col("origin"),
        least_minutes=-pl.col("duration_minutes"),
    )
    links = links.filter(
        "is_other_part", pl.col("stop_minutes").is_between("least_minutes", LONGEST_STOP_OF_ONE_NUMBER_MINUTES)
    )
    goes_on = [not paths.returns(*trips) for trips in links.select("trip", "to_trip").rows()]
    return links.filter(pl.Series(goes_on, dtype=pl.Boolean)).select("from_run", "to_run", "stop_minutes")


def onward_links(runs: pl.DataFrame, paths: Paths, turn_minutes: int) -> pl.DataFrame:
    """Runs of a block that go on the way they were going, after a short stop."""
    steps = block_steps(runs).join(runs.group_by("block").agg(calls_again=calls_again()), "block")
    longest = pl.when("calls_again").then(LONGEST_STOP_MINUTES).otherwise(LONGEST_STOP_OF_ONE_JOURNEY_MINUTES)
    steps = steps.filter(
        pl.col("station") == pl.col("to_station"), pl.col("stop_minutes") <= longest.clip(turn_minutes)
    )
    trips = dict(runs.select("run", "trip_id").rows())
    goes_on = [
        not paths.reverses(trips[run], trips[onward]) for run, onward in steps.select("from_run", "to_run").rows()
    ]
    return steps.filter(pl.Series(goes_on, dtype=pl.Boolean)).select("from_run", "to_run", "stop_minutes")
