"""The operator's blocks: the runs that one vehicle works on one service day."""

import polars as pl


def with_blocks(runs: pl.DataFrame) -> pl.DataFrame:
    """Number each run's `block`; null if it has none, or if the block's runs overlap and so cannot be one train."""
    whole, own = ("date", "block_id"), ("date", "block_id", "agency_id", "mode")

    def is_sound(key: tuple[str, ...]) -> pl.Expr:
        return pl.col("block_id").is_not_null() & (pl.col("minute") >= pl.col("end").shift()).all().over(key)

    # Feeds that were merged from several operators' may use one id for a block of each.
    first = pl.when(is_sound(whole)).then(pl.col("run").min().over(whole))
    return runs.sort("run").with_columns(block=first.when(is_sound(own)).then(pl.col("run").min().over(own)))


def block_steps(runs: pl.DataFrame) -> pl.DataFrame:
    """Each `from_run` with the next run of its block, and the `stop_minutes` between its `station` and `to_station`."""
    steps = runs.drop_nulls("block").select(
        "block",
        from_run="run",
        to_run=pl.col("run").shift(-1).over("block"),
        station="destination",
        to_station=pl.col("origin").shift(-1).over("block"),
        stop_minutes=pl.col("minute").shift(-1).over("block") - pl.col("end"),
    )
    return steps.drop_nulls("to_run")


def calls_again() -> pl.Expr:
    """For the runs of one block: whether it comes back to the end of an earlier run, as no single journey does."""
    return pl.col("origin").append(pl.col("destination").last()).is_duplicated().any()
