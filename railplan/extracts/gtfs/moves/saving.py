"""Finds the empty moves that save a train.

Offering a move between every two terminals would make each later plan slow. So the week is solved here once with all
of them, as a min-cost flow of units through the stations' arrivals and departures, and those that it uses are kept.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from railplan.core.clock import DAYS_PER_WEEK, MINUTES_PER_DAY
from railplan.extracts.gtfs.moves.track import Move, Track, moves_from
from railplan.extracts.gtfs.week.runs import MINUTES_PER_WEEK

MOST_ARCS = 400_000
"""In a feed too large to try every move, each terminal tries its nearest ones, and those of the operator's blocks."""
FEWEST_TRIED = 2


class _Ring(NamedTuple):
    """A station's nodes, from `first` on: one for each minute at which units become ready or are needed."""

    first: int
    supplies: Any
    ready_minutes: Any
    ready_nodes: Any
    needed_minutes: Any
    needed_nodes: Any


def saving_moves(
    runs: pl.DataFrame,
    track: Track,
    turn_minutes: Mapping[str, int],
    offered: Sequence[Move],
    operators: Collection[tuple[str, str]],
) -> list[Move]:
    """The further moves with which the runs need fewer units than with those `offered`."""
    events, cycle = _events(runs, turn_minutes)
    rings = _rings(events)
    candidates = [move for move in _candidates(rings, track, events.height, operators) if move not in offered]
    if not candidates:
        return []
    moves = [*offered, *candidates]
    arcs = [_move_arcs(move, rings, turn_minutes[move.destination], cycle) for move in moves]
    owners = np.repeat(np.arange(len(moves)), [part.shape[1] for part in arcs])
    tails, heads, laps = np.concatenate([*arcs, *map(_standing_arcs, rings.values())], axis=1)
    supplies = np.concatenate([ring.supplies for ring in rings.values()])
    # No amount of empty running outweighs a unit, and the moves that are offered anyway are free.
    minutes = np.array([0] * len(offered) + [move.duration_minutes for move in candidates])
    costs = laps * (int(minutes.max()) * int(events["units"].abs().sum()) + 1)
    costs[: len(owners)] += minutes[owners]
    flows = _min_cost_flow(tails, heads, costs, supplies)
    return [moves[index] for index in np.unique(owners[flows[: len(owners)] > 0]) if index >= len(offered)]


def _events(runs: pl.DataFrame, turn_minutes: Mapping[str, int]) -> tuple[pl.DataFrame, int]:
    """The `units` that become ready or are needed at each `station` and `minute`, and the minutes until they repeat."""
    ready = pl.col("end") + pl.col("destination").replace_strict(turn_minutes, return_dtype=pl.Int64)
    events = pl.concat(
        [
            runs.filter("is_last").select("units", station="destination", minute=ready % MINUTES_PER_WEEK),
            runs.filter("is_first").select(
                -pl.col("units"), station="origin", minute=pl.col("minute") % MINUTES_PER_WEEK
            ),
        ]
    )
    events = events.group_by("station", "minute", is_ready=pl.col("units") > 0).agg(pl.sum("units"))
    days = events.group_by("station", pl.col("minute") % MINUTES_PER_DAY, "units").len()
    if (days["len"] == DAYS_PER_WEEK).all():
        return events.filter(pl.col("minute") < MINUTES_PER_DAY), MINUTES_PER_DAY
    return events, MINUTES_PER_WEEK


def _rings(events: pl.DataFrame) -> dict[str, _Ring]:
    rings, first = {}, 0
    for (station,), own in events.sort("station", "minute", ~pl.col("is_ready")).group_by(
        "station", maintain_order=True
    ):
        minutes, units = own["minute"].to_numpy(), own["units"].to_numpy()
        nodes = first + np.arange(len(units))
        is_ready = units > 0
        rings[str(station)] = _Ring(
            first, units, minutes[is_ready], nodes[is_ready], minutes[~is_ready], nodes[~is_ready]
        )
        first += len(units)
    return rings


def _candidates(
    rings: Mapping[str, _Ring], track: Track, events: int, operators: Collection[tuple[str, str]]
) -> Iterator[Move]:
    most = max(FEWEST_TRIED, 2 * MOST_ARCS // max(events, 1))
    for origin, ring in rings.items():
        tried, known = 0, {destination for start, destination in operators if start == origin}
        for move in moves_from(origin, track) if len(ring.ready_nodes) else ():
            if tried >= most and not known:
                break
            is_wanted = move.destination in rings and len(rings[move.destination].needed_nodes)
            if is_wanted and (tried < most or move.destination in known):
                tried += 1
                yield move
            known.discard(move.destination)


def _move_arcs(move: Move, rings: Mapping[str, _Ring], turn_minutes: int, cycle: int) -> Any:
    """Tails, heads and laps: to each departure, from the last arrival that reaches it."""
    start, end = rings[move.origin], rings[move.destination]
    laps, minutes = np.divmod(start.ready_minutes + move.duration_minutes + turn_minutes, cycle)
    more_laps, places = np.divmod(np.searchsorted(end.needed_minutes, minutes), len(end.needed_minutes))
    arcs = np.array([start.ready_nodes, end.needed_nodes[places], laps + more_laps])
    return arcs[:, np.append((arcs[1:, 1:] != arcs[1:, :-1]).any(axis=0), True)]


def _standing_arcs(ring: _Ring) -> Any:
    nodes = ring.first + np.arange(len(ring.supplies))
    return np.array([nodes, np.roll(nodes, -1), nodes == nodes[-1]])


def _min_cost_flow(tails: Any, heads: Any, costs: Any, supplies: Any) -> Any:
    """The flow on each arc; none at all if the stations cannot balance, which planning then explains."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tails, heads, np.full(len(tails), np.abs(supplies).sum()), costs)
    solver.set_nodes_supplies(np.arange(len(supplies)), supplies)
    return solver.flows(arcs) if solver.solve() == solver.OPTIMAL else np.zeros(len(tails))
