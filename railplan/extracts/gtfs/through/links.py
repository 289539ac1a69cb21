"""All the links between a week's runs, from transfers.txt and from blocks."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from railplan.extracts.gtfs.feed.transfers import IN_SEAT
from railplan.extracts.gtfs.groups import group_leaders
from railplan.extracts.gtfs.through.in_blocks import numbered_links, onward_links
from railplan.extracts.gtfs.through.in_transfers import rows_due, stated_links
from railplan.extracts.gtfs.through.paths import Paths
from railplan.extracts.gtfs.week.week import Week
from railplan.extracts.gtfs.wording import some_of
from railplan.extracts.reading.findings import counted

PAIR = ("from_run", "to_run")


def link_runs(
    week: Week, linked_trips: pl.DataFrame, trip_ids: pl.Series, turn_minutes: int
) -> tuple[Week, pl.DataFrame, list[str]]:
    """The week with the two sides of each link as one station, the links, and notes on them.

    A link has `from_run`, `to_run`, `stop_minutes`, `reverses` and `transfer_type`.
    """
    paths = Paths(week.calls)
    stated = _that_meet(_with_ends(stated_links(linked_trips, week), week.runs), paths)
    numbered = _with_ends(numbered_links(week.runs, paths), week.runs)
    links = stated.sort("source_row").unique(PAIR, keep="first")
    onward = _with_ends(onward_links(week.runs, paths, turn_minutes), week.runs)
    for found in (_that_meet(numbered.filter(pl.col("stop_minutes") >= 0), paths), onward):
        # The reference puts transfers.txt above blocks.
        links = pl.concat([links, _still_free(found, links)], how="diagonal")
    reverses = [paths.reverses(*trips) for trips in links.select("trip", "to_trip").rows()]
    links = links.with_columns(
        pl.col("transfer_type").fill_null(IN_SEAT), reverses=pl.Series(reverses, dtype=pl.Boolean)
    )
    unmet = rows_due(linked_trips, week).join(stated, "source_row", "anti", maintain_order="left")
    notes = [*_kept_notes(links), *_lost_notes(linked_trips, trip_ids, unmet, _still_free(numbered, links))]
    week = _with_stations_merged(week, links.filter(pl.col("station") != pl.col("to_station")))
    return week, links.select(*PAIR, "stop_minutes", "reverses", "transfer_type").sort(PAIR), notes


def _with_ends(links: pl.DataFrame, runs: pl.DataFrame) -> pl.DataFrame:
    links = links.join(runs.select(from_run="run", trip="trip_id", station="destination"), "from_run")
    return links.join(runs.select(to_run="run", to_trip="trip_id", to_station="origin"), "to_run")


def _that_meet(links: pl.DataFrame, paths: Paths) -> pl.DataFrame:
    sides = links.select("station", "to_station").unique()
    meet = [one == other or paths.are_one_place(one, other) for one, other in sides.rows()]
    return links.join(sides.filter(pl.Series(meet, dtype=pl.Boolean)), ["station", "to_station"])


def _still_free(found: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    return found.join(links, "from_run", "anti").join(links, "to_run", "anti")


def _with_stations_merged(week: Week, links: pl.DataFrame) -> Week:
    if links.is_empty():
        return week
    merged, facts = group_leaders(links.select("station", "to_station").rows()), ("name", "latitude", "longitude")
    places = week.calls.select("station_id", *facts).unique()
    calls = week.calls.drop(facts).with_columns(pl.col("station_id").replace(merged))
    runs = week.runs.with_columns(pl.col("origin", "destination").replace(merged))
    return replace(week, runs=runs, calls=calls.join(places, "station_id", maintain_order="left"))


def _kept_notes(links: pl.DataFrame) -> Iterator[str]:
    stated = links["source_row"].count()
    sources = {"transfers.txt": stated, "blocks": links.height - stated}
    if links.height:
        counts = " and ".join(f"{count:,} from {source}" for source, count in sources.items() if count)
        yield f"Kept {counted(links.height, 'through run')} on one train, without a turn: {counts}."


def _lost_notes(
    linked_trips: pl.DataFrame, trip_ids: pl.Series, unmet: pl.DataFrame, numbered: pl.DataFrame
) -> Iterator[str]:
    is_known = pl.all_horizontal(pl.col("from_trip_id", "to_trip_id").is_in(trip_ids.implode()).fill_null(False))
    apart = "the second trip does not start where the first ends, within 12 hours after it"
    for rows, reason in ((linked_trips.filter(~is_known), "a trip is not in trips.txt"), (unmet, apart)):
        if rows.height:
            named = some_of(
                f"row {row} ({trip or 'blank'} to {onward or 'blank'})"
                for row, trip, onward in rows.select("source_row", "from_trip_id", "to_trip_id").rows()
            )
            yield f"Not kept: {counted(rows.height, 'link')} of transfers.txt, because {reason}: {named}."
    if numbered.height:
        pairs = numbered.select("trip", "to_trip").unique().sort("trip", "to_trip").rows()
        named = some_of(f"{trip} to {onward}" for trip, onward in pairs)
        yield f"Not kept: {counted(numbered.height, 'through run')} of one block and number, because {apart}: {named}."
