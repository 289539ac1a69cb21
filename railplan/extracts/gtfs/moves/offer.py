"""The empty moves of each fleet, on its own track."""

from collections.abc import Mapping

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK
from railplan.extracts.gtfs.moves.balancing import balancing_moves, surplus_of
from railplan.extracts.gtfs.moves.saving import saving_moves
from railplan.extracts.gtfs.moves.track import track_of
from railplan.extracts.gtfs.week.operator_blocks import empty_runs

SCHEMA = pl.Schema(
    {
        "duration_minutes": pl.Int64(),
        "distance": pl.Float64(),
        "origin": pl.String(),
        "destination": pl.String(),
        "allowed_types": pl.List(pl.String()),
        "saves": pl.Boolean(),
    }
)


def empty_moves(runs: pl.DataFrame, calls: pl.DataFrame, turn_minutes: Mapping[str, int], saving: bool) -> pl.DataFrame:
    """The rows of `light_moves`. One that `saves` a train is not needed for the week to balance."""
    rows, fleets = [], runs.sort("type_id", "run").partition_by("type_id")
    for own in fleets:
        surplus = surplus_of(own)
        track = track_of(calls.join(own, "trip_id", "semi", maintain_order="left"), surplus)
        needed = balancing_moves(surplus, track)
        operators = set(empty_runs(own).select("station", "to_station").rows())
        further = saving_moves(own, track, turn_minutes, needed, operators) if saving else []
        allowed = [own["type_id"][0]] if len(fleets) > 1 else []
        rows += [(*move, allowed, move in further) for move in (*needed, *further)]
    moves = pl.DataFrame(rows, SCHEMA, orient="row").sort("origin", "destination", maintain_order=True)
    return moves.with_columns(days=list(range(1, DAYS_PER_WEEK + 1)))
