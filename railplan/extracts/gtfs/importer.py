"""Writes one week of a GTFS feed as an ordinary extract."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK, MINUTES_PER_DAY
from railplan.core.errors import InputError
from railplan.core.extract import Extract
from railplan.core.settings import Settings
from railplan.extracts.gtfs.feed.distances import trip_distances
from railplan.extracts.gtfs.feed.files import TELL_THE_PUBLISHER, open_feed
from railplan.extracts.gtfs.feed.routes import RouteFilter, read_routes
from railplan.extracts.gtfs.feed.service_days import TO_SUNDAY, Calendar, choose_week, has_clock_change
from railplan.extracts.gtfs.feed.trips import read_calls, read_trips, trip_ends
from railplan.extracts.gtfs.moves.balancing import empty_moves
from railplan.extracts.gtfs.week.operator_blocks import OperatorBlocks, operator_blocks
from railplan.extracts.gtfs.week.runs import merged_trains, time_zone, timed_runs, with_train_ids
from railplan.extracts.reading import read_extract, write_extract
from railplan.extracts.reading.findings import counted, printable, problem
from railplan.extracts.reading.limits import MAX_ROWS, refuse_above
from railplan.warehouse.tables import INPUT_TABLES

DEFAULT_TURN_MINUTES = 10
MAX_RUNS = DAYS_PER_WEEK * MAX_ROWS
RUNS_FILE = Path("gtfs", "runs.csv")
RUNS_COLUMNS = ("train_id", "day", "minute", "trip_id", "date", "start_seconds", "first_seconds")


@dataclass(frozen=True)
class GtfsImport:
    """What was imported. `week` is its Monday, and `notes` say what was assumed or left out."""

    extract: Extract
    week: date
    runs: int
    turn_minutes: int
    notes: tuple[str, ...]
    blocks: OperatorBlocks | None

    @property
    def operator_trains(self) -> int | None:
        """The trains that the feed's own `block_id` needs; None if it has no blocks."""
        return None if self.blocks is None else self.blocks.trains

    def lines(self, optimum: int | None = None, is_proven: bool = True) -> list[str]:
        """A summary for the user, with the fewest trains that a plan needs beside the operator's, if given."""
        return [printable(line) for line in (*self.notes, *self._comparison(optimum, is_proven))]

    def _comparison(self, optimum: int | None, is_proven: bool) -> Iterator[str]:
        if self.blocks is not None:
            turns = f"with turns of {self.blocks.shortest_turn_minutes} minutes and more"
            yield f"The operator's own blocks need {counted(self.blocks.trains, 'train')}, {turns}."
            if self.blocks.loose_runs:
                yield f"{counted(self.blocks.loose_runs, 'run')} had no usable block_id, so the operator may need more."
        if optimum is not None:
            best = "optimum" if is_proven else "best plan found"
            yield f"The {best} with {self.turn_minutes}-minute turns is {counted(optimum, 'train')}."
            if self.blocks is not None and optimum > self.blocks.trains:
                yield "The operator's figure is lower: it has its own turn times, and omits moves between blocks."


def import_gtfs(
    feed: Path,
    folder: Path,
    week: date | None = None,
    turn_minutes: int = DEFAULT_TURN_MINUTES,
    *,
    agencies: Sequence[str] = (),
    routes: Sequence[str] = (),
    route_types: Sequence[int] = (),
    overwrite: bool = False,
) -> GtfsImport:
    """Write the week that contains `week`, or else the busiest one, as an extract with a fleet of one type."""
    _check_arguments(folder, turn_minutes, overwrite)
    with open_feed(feed) as files:
        trips = read_trips(files, read_routes(files, RouteFilter(agencies, routes, route_types)))
        chosen, calendar = trips.filter(pl.col("left_out").is_null()), Calendar.read(files)
        zone = time_zone(next(iter(chosen["time_zone"].mode().sort()), None))
        monday = choose_week(calendar, dict(chosen.group_by("service_id").agg(pl.sum("starts")).rows()), week, zone)
        dated = trips.join(calendar.dates(monday, monday + TO_SUNDAY), "service_id")
        calls = read_calls(files, dated.filter(pl.col("left_out").is_null())["trip_id"].unique())
        ends = trip_ends(calls)
        calls = calls.join(ends, "trip_id", "semi", maintain_order="left")
        distances, distance_note = trip_distances(files, calls, chosen)
    untimed = pl.when(pl.col("origin").is_null()).then(pl.lit("trips without times at two stops"))
    dated = dated.join(ends, "trip_id", "left").with_columns(pl.col("left_out").fill_null(untimed))
    kept = dated.filter(pl.col("left_out").is_null()).join(distances, "trip_id")
    if kept.is_empty():
        raise InputError([problem("stop_times.txt", "No chosen trip has times at two stops.", TELL_THE_PUBLISHER)])
    refuse_above(MAX_RUNS, int(kept["starts"].sum()), "runs in the week", str(feed))
    runs = with_train_ids(timed_runs(kept, monday, zone))
    extract = _written(_starting_extract(runs, calls, monday, turn_minutes), runs, folder)
    notes = (*_week_notes(runs, monday, week, zone), *_size_notes(extract, dated), distance_note)
    return GtfsImport(extract, monday, runs.height, turn_minutes, notes, operator_blocks(runs))


def _check_arguments(folder: Path, turn_minutes: int, overwrite: bool) -> None:
    if not 0 <= turn_minutes <= MINUTES_PER_DAY:
        remedy = f"Give 0 to {MINUTES_PER_DAY} minutes."
        raise InputError([problem("--turn-minutes", "This is out of range.", remedy, value=str(turn_minutes))])
    if (folder / "stop_times.txt").exists():
        raise InputError([problem(str(folder), "This folder holds a feed.", "Give the extract a folder of its own.")])
    if folder.is_dir() and any(folder.iterdir()) and not overwrite:
        remedy = "Give a new folder, or --force to replace the extract in it."
        raise InputError([problem(str(folder), "This folder is not empty.", remedy)])


def _starting_extract(runs: pl.DataFrame, calls: pl.DataFrame, monday: date, turn_minutes: int) -> Extract:
    """One unit is one whole train, and costs 1 a week: the feed knows nothing of rolling stock or money."""
    is_terminal = pl.col("station_id").is_in(pl.concat([runs["origin"], runs["destination"]]).implode())
    stations = (
        calls.filter(is_terminal).select("station_id", "name", "latitude", "longitude").unique().sort("station_id")
    )
    given = {
        "stations": stations.with_columns(min_connection_minutes=turn_minutes),
        "trains": merged_trains(runs).with_columns(max_units=1),
        "fleet": pl.DataFrame({"type_id": ["train"], "ownership_cost_per_week": [1]}),
        "light_moves": empty_moves(runs, calls).with_columns(days=list(range(1, DAYS_PER_WEEK + 1))),
    }
    settings = {"cycle_days": DAYS_PER_WEEK, "distance_unit": "km", "start_date": monday}
    return Extract(_as_declared(given), Settings.model_validate({**settings, "assignment": {"objective": "units"}}))


def _as_declared(given: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    tables = {name: pl.DataFrame(schema=table.schema) for name, table in INPUT_TABLES.items()}
    return tables | {name: pl.concat([tables[name], frame], how="diagonal_relaxed") for name, frame in given.items()}


def _written(extract: Extract, runs: pl.DataFrame, folder: Path) -> Extract:
    """Write the extract, and return it as `railplan run` will read it."""
    try:
        write_extract(extract, folder)
        (folder / RUNS_FILE).parent.mkdir(exist_ok=True)
        runs.select(RUNS_COLUMNS).write_csv(folder / RUNS_FILE)
    except OSError as error:
        remedy = "Give another folder."
        raise InputError([problem(str(folder), f"It cannot be written: {error.strerror or error}.", remedy)]) from None
    return read_extract(folder).extract


def _week_notes(runs: pl.DataFrame, monday: date, asked: date | None, zone: ZoneInfo) -> Iterator[str]:
    which = ", the feed's busiest" if asked is None else ""
    yield f"Week from Monday {monday}{which}: {counted(runs.height, 'run')}, on the clock of {zone.key}."
    week = {monday + timedelta(days=day) for day in range(DAYS_PER_WEEK)}
    if idle := sorted(week - set(runs["date"])):
        yield f"Nothing runs on {', '.join(f'{day:%a} {day}' for day in idle)}."
    if has_clock_change(monday, zone):
        yield "The clocks change in this week. Times are local, so a turn across the change is off by as much."


def _size_notes(extract: Extract, dated_trips: pl.DataFrame) -> Iterator[str]:
    trains, stations, moves = (extract[table].height for table in ("trains", "stations", "light_moves"))
    yield f"Wrote {counted(trains, 'timetabled train')} between {counted(stations, 'station')}."
    if moves:
        yield f"The timetable does not balance, so the extract offers {counted(moves, 'empty move')}."
    left_out = dated_trips.drop_nulls("left_out").group_by("left_out").agg(pl.sum("starts")).sort("left_out")
    for reason, count in left_out.rows():
        yield f"Left out: {counted(count, 'run')} of {reason}."
