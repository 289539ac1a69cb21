"""Empty moves from the stations where more trains end than start to those where it is the other way round."""

from collections import Counter

import polars as pl

from railplan.extracts.gtfs.moves.track import Move, Track, moves_from

NEAREST_OFFERED = 4


def surplus_of(runs: pl.DataFrame) -> Counter[str]:
    """The units that end at each station in a week, less those that start there."""
    surplus = Counter[str](dict(runs.filter("is_last").group_by("destination").agg(pl.sum("units")).rows()))
    surplus.subtract(dict(runs.filter("is_first").group_by("origin").agg(pl.sum("units")).rows()))
    return surplus


def balancing_moves(surplus: Counter[str], track: Track) -> list[Move]:
    """Each such station gets its nearest partners, and enough farther ones for the whole week to balance."""
    candidates = sorted(
        move for origin in +surplus for move in moves_from(origin, track) if surplus[move.destination] < 0
    )
    moves, seen, left = [], Counter[str](), surplus.copy()
    for move in candidates:
        needed = min(left[move.origin], -left[move.destination])
        left.update({move.origin: -needed, move.destination: needed})
        seen.update((move.origin, move.destination))
        if needed or min(seen[move.origin], seen[move.destination]) <= NEAREST_OFFERED:
            moves.append(move)
    return moves
