"""Counts the trains that the operator's own blocks need."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from railplan.extracts.gtfs.week.runs import MINUTES_PER_WEEK


@dataclass(frozen=True)
class OperatorBlocks:
    """`trains` is the most blocks under way at once. A feed does not say how blocks follow each other from day to
    day, so the operator needs at least that many. Each of the `loose_runs` counts as a block of its own.
    """

    trains: int
    loose_runs: int
    shortest_turn_minutes: int


def operator_blocks(runs: pl.DataFrame) -> OperatorBlocks | None:
    """None if no block joins two runs. A block whose runs overlap cannot be one train, and counts as none."""
    block = ("date", "block_id")
    runs = runs.sort("minute").with_columns(end=pl.col("minute") + pl.col("duration_minutes"))
    runs = runs.with_columns(turn=(pl.col("minute") - pl.col("end").shift()).over(block))
    is_sound = pl.col("block_id").is_not_null() & (pl.col("turn").fill_null(0).min().over(block) >= 0)
    blocked, loose = runs.filter(is_sound), runs.filter(~is_sound)
    if blocked["turn"].count() == 0:
        return None
    spans = blocked.group_by(block).agg(pl.col("minute").min(), pl.col("end").max())
    under_way = np.zeros(MINUTES_PER_WEEK, dtype=np.int64)
    for start, end in pl.concat(frame.select("minute", "end") for frame in (spans, loose)).iter_rows():
        np.add.at(under_way, np.arange(start, end) % MINUTES_PER_WEEK, 1)
    return OperatorBlocks(int(under_way.max()), loose.height, min(blocked["turn"].drop_nulls()))
