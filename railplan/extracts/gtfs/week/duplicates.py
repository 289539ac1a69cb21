"""Finds the runs that a feed lists twice, as it does where two of its calendars overlap."""

import polars as pl


def with_originals(runs: pl.DataFrame) -> pl.DataFrame:
    """Each run with the `original` that it repeats, or else itself.

    A repeat has the number, stops and times of another run. Without a number the route stands in for it, and trips
    that one service gives different blocks or headsigns are portions that run coupled.
    """
    is_unnumbered = pl.col("trip_short_name").is_null()
    runs = runs.with_columns(line=pl.when(is_unnumbered).then("route_id"))
    same = ("instant", "pattern", "mode", "trip_short_name", "line")
    marks = pl.format("{}\n{}", pl.col("block_id").fill_null(""), pl.col("trip_headsign").fill_null(""))
    runs = runs.with_columns(portion=pl.when(is_unnumbered).then(marks.rank("dense").over(*same, "service_id")))
    # Always preferring the same service keeps its blocks whole.
    preferred = runs.sort(pl.col("block_id").is_null(), "service_id", "block_id", "trip_id")
    return (
        preferred.with_columns(original=pl.col("run").first().over(*same, "portion"))
        .drop("line", "portion")
        .sort("run")
    )
