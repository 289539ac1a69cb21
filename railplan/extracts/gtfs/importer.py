"""Writes one week of a GTFS feed as an ordinary extract."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK, MINUTES_PER_DAY
from railplan.core.errors import InputError
from railplan.core.extract import Extract
from railplan.core.settings import Settings
from railplan.extracts.gtfs.feed.distances import trip_distances
from railplan.extracts.gtfs.feed.files import open_feed
from railplan.extracts.gtfs.feed.routes import RouteFilter
from railplan.extracts.gtfs.feed.transfers import read_linked_trips
from railplan.extracts.gtfs.feed.trips import read_trips
from railplan.extracts.gtfs.moves.offer import empty_moves
from railplan.extracts.gtfs.notes import fault_notes, move_notes, train_notes, turn_notes, week_notes
from railplan.extracts.gtfs.origins import write_origins
from railplan.extracts.gtfs.summary import GtfsImport
from railplan.extracts.gtfs.tables.fleets import fleet_table, with_types
from railplan.extracts.gtfs.tables.stops import stations_table, train_stops_table
from railplan.extracts.gtfs.tables.trains import continuations_table, trains_table, with_train_ids, with_trains
from railplan.extracts.gtfs.through.links import link_runs
from railplan.extracts.gtfs.through.portions import with_units
from railplan.extracts.gtfs.week.blocks import with_blocks
from railplan.extracts.gtfs.week.operator_blocks import learnt_turns, operator_blocks
from railplan.extracts.gtfs.week.week import read_week
from railplan.extracts.reading import read_extract, write_extract
from railplan.extracts.reading.findings import problem
from railplan.extracts.reading.limits import MAX_ROWS
from railplan.warehouse.tables import INPUT_TABLES

DEFAULT_TURN_MINUTES = 10
_SHORT_BLOCKS = "The feed's blocks are not whole days' work, so they do not show how many trains the operator uses."


def import_gtfs(
    feed: Path,
    folder: Path,
    week: date | None = None,
    turn_minutes: int = DEFAULT_TURN_MINUTES,
    *,
    agencies: Sequence[str] = (),
    routes: Sequence[str] = (),
    route_types: Sequence[int] = (),
    learn_turns: bool = False,
    one_fleet: bool = False,
    saving_moves: bool = True,
    overwrite: bool = False,
) -> GtfsImport:
    """Write the week that contains `week`, or else the busiest one, as an extract."""
    _check_arguments(folder, turn_minutes, overwrite)
    with open_feed(feed) as files:
        trips = read_trips(files, RouteFilter(agencies, routes, route_types))
        chosen = read_week(files, trips, week)
        distances, distance_note = trip_distances(files, chosen.calls, trips)
        linked_trips = read_linked_trips(files)
    chosen = replace(chosen, runs=with_blocks(chosen.runs.join(distances, "trip_id")))
    chosen, links, link_notes = link_runs(chosen, linked_trips, trips["trip_id"], turn_minutes)
    runs = with_train_ids(with_types(with_units(chosen.runs, links), links, one_fleet), links)
    links, blocks = with_trains(links, runs), operator_blocks(runs, links)
    learnt = learnt_turns(runs, links) if learn_turns else {}
    turns = dict.fromkeys(chosen.calls["station_id"].unique(), turn_minutes) | learnt
    moves, all_stops = empty_moves(runs, chosen.calls, turns, saving_moves), train_stops_table(runs, chosen.calls)
    stops = all_stops if all_stops.height < MAX_ROWS else all_stops.clear()
    tables = {
        "stations": stations_table(runs, stops, chosen.calls, turns),
        "trains": trains_table(runs),
        "train_stops": stops,
        "continuations": continuations_table(links),
        "fleet": fleet_table(runs),
        "light_moves": moves.drop("saves"),
    }
    extract = _written(Extract(_as_declared(tables), _settings(chosen.monday, runs)), runs, links, folder)
    notes = (
        *week_notes(chosen, week),
        *train_notes(runs, all_stops.height, stops.height),
        *link_notes,
        *(turn_notes(learnt, turn_minutes) if learn_turns else ()),
        *move_notes(moves, saving_moves),
        *fault_notes(chosen),
        distance_note,
        *([_SHORT_BLOCKS] if blocks is None and runs["block_id"].count() else []),
    )
    return GtfsImport(extract, chosen.monday, runs.height, turn_minutes, notes, blocks, bool(learnt))


def _check_arguments(folder: Path, turn_minutes: int, overwrite: bool) -> None:
    if not 0 <= turn_minutes <= MINUTES_PER_DAY:
        remedy = f"Give 0 to {MINUTES_PER_DAY} minutes."
        raise InputError([problem("--turn-minutes", "This is out of range.", remedy, value=str(turn_minutes))])
    if (folder / "stop_times.txt").exists():
        raise InputError([problem(str(folder), "This folder holds a feed.", "Give the extract a folder of its own.")])
    if folder.is_dir() and any(folder.iterdir()) and not overwrite:
        remedy = "Give a new folder, or --force to replace the extract in it."
        raise InputError([problem(str(folder), "This folder is not empty.", remedy)])


def _settings(monday: date, runs: pl.DataFrame) -> Settings:
    assignment: dict[str, object] = {"objective": "units"}
    if (runs["units"] > 1).any():
        assignment["split_consists"] = True
    settings = {"cycle_days": DAYS_PER_WEEK, "distance_unit": "km", "start_date": monday}
    return Settings.model_validate({**settings, "assignment": assignment})


def _as_declared(given: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    tables = {name: pl.DataFrame(schema=table.schema) for name, table in INPUT_TABLES.items()}
    return tables | {name: pl.concat([tables[name], frame], how="diagonal_relaxed") for name, frame in given.items()}


def _written(extract: Extract, runs: pl.DataFrame, links: pl.DataFrame, folder: Path) -> Extract:
    """Write the extract, and return it as `railplan run` will read it."""
    try:
        write_extract(extract, folder)
        write_origins(folder, runs, links)
    except OSError as error:
        remedy = "Give another folder."
        raise InputError([problem(str(folder), f"It cannot be written: {error.strerror or error}.", remedy)]) from None
    return read_extract(folder).extract
