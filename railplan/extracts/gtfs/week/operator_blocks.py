"""What the operator's own blocks show: the trains that they need, and how fast these turn."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from railplan.extracts.gtfs.week.blocks import block_steps, calls_again
from railplan.extracts.gtfs.week.runs import MINUTES_PER_WEEK

FEWEST_RUNS_OF_A_DAY = 3
SHORTEST_DAY_MINUTES = 360
LONGEST_TURN_MINUTES = 60  # a longer stay is a wait for the timetable, and says nothing of what a turn takes


@dataclass(frozen=True)
class OperatorBlocks:
    """`trains` is the most blocks under way at once. A feed does not say how blocks follow each other from day to
    day, so the operator needs at least that many. Each of the `loose_runs` counts as a block of its own.
    """

    trains: int
    loose_runs: int
    shortest_turn_minutes: int
    empty_runs: int = 0


def operator_blocks(runs: pl.DataFrame, links: pl.DataFrame) -> OperatorBlocks | None:
    """None unless most runs are in blocks that are a whole day's work. Short ones hide the turns between them."""
    day_minutes = (pl.col("end").max() - pl.col("minute").min()).over("date")
    blocked, loose = (
        runs.with_columns(day_minutes=day_minutes).drop_nulls("block"),
        runs.filter(pl.col("block").is_null()),
    )
    is_long = pl.col("end").max() - pl.col("minute").min() >= (pl.col("day_minutes").first() / 2).clip(
        upper_bound=SHORTEST_DAY_MINUTES
    )
    spans = blocked.group_by("block").agg(
        pl.col("minute").min(),
        pl.col("end").max(),
        runs=pl.len(),
        is_whole_day=(pl.len() >= FEWEST_RUNS_OF_A_DAY) & calls_again() & is_long,
    )
    if 2 * spans.filter("is_whole_day")["runs"].sum() <= runs.height:
        return None
    under_way = np.zeros(MINUTES_PER_WEEK, dtype=np.int64)
    for start, end in pl.concat(frame.select("minute", "end") for frame in (spans, loose)).iter_rows():
        np.add.at(under_way, np.arange(start, end) % MINUTES_PER_WEEK, 1)
    turns = _turns(runs, links)
    shortest = min((block_steps(runs) if turns.is_empty() else turns)["stop_minutes"])
    return OperatorBlocks(int(under_way.max()), loose.height, shortest, empty_runs(runs).height)


def learnt_turns(runs: pl.DataFrame, links: pl.DataFrame) -> dict[str, int]:
    """The shortest turn that a block makes at each station."""
    turns = _turns(runs, links).filter(
        pl.col("station") == pl.col("to_station"), pl.col("stop_minutes") <= LONGEST_TURN_MINUTES
    )
    return dict(turns.group_by("station").agg(pl.min("stop_minutes")).rows())


def empty_runs(runs: pl.DataFrame) -> pl.DataFrame:
    """The steps at which a block goes on from another station."""
    return block_steps(runs).filter(pl.col("station") != pl.col("to_station"))


def _turns(runs: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """The steps of the blocks, without the stops of through trains and those that transfers.txt overrules."""
    return block_steps(runs).join(links, "from_run", "anti").join(links, "to_run", "anti")
