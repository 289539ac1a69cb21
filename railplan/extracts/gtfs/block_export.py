"""Writes a planned week as a GTFS feed whose `block_id` says which train works each trip."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK
from railplan.core.errors import InputError
from railplan.extracts.gtfs.feed.files import Feed, open_feed, seconds
from railplan.extracts.gtfs.origins import SAME_IMPORT, read_origins
from railplan.extracts.gtfs.week.runs import MINUTES_PER_WEEK
from railplan.extracts.reading.findings import problem

COPIED_FILES = ("agency.txt", "routes.txt", "stops.txt", "levels.txt", "shapes.txt", "networks.txt", "feed_info.txt")


def export_blocks(feed: Path, folder: Path, tables: Mapping[str, pl.DataFrame], out: Path) -> int:
    """Write a zip with one trip for each planned run, and return how many blocks it has.

    `folder` is what `import_gtfs` wrote from the feed, and `tables` is a plan of it. A trip can have only one
    block, but a train may be worked by another unit each day; so each run becomes a trip of its own date.
    """
    if out.resolve() == feed.resolve():
        raise InputError([problem(str(out), "This is the feed itself.", "Give the export another name.")])
    imported, links = read_origins(folder)
    runs = _blocked_runs(imported, tables)
    if runs.is_empty():
        raise InputError([problem(str(folder), "The plan is no weekly fleet plan of these trains.", SAME_IMPORT)])
    with open_feed(feed) as files:
        written = _dated_trips(files, runs)
        if not (transfers := _transfers(links, runs, written["stop_times.txt"])).is_empty():
            written["transfers.txt"] = transfers
        try:
            out.parent.mkdir(parents=True, exist_ok=True)
            with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
                for name in filter(files.has, COPIED_FILES):
                    archive.writestr(name, files.file(name).read_bytes())
                for name, frame in written.items():
                    archive.writestr(name, frame.write_csv())
        except OSError as error:
            message = f"It cannot be written: {error.strerror}."
            raise InputError([problem(str(out), message, "Give another name.")]) from None
    return runs["block_id"].n_unique()


def _blocked_runs(runs: pl.DataFrame, tables: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """A rotation of three units is worked by three trains, each a week behind the next: three blocks.

    A run with several units has all their `blocks`, and takes the first as its `block_id`.
    """
    if not {"rotations", "rotation_legs"} <= set(tables) or (tables["movements"]["day"] > DAYS_PER_WEEK).any():
        return runs.clear()
    legs = (
        tables["rotation_legs"]
        .filter("active")
        .join(tables["rotations"].select("rotation_id", "units"), "rotation_id")
        .join(tables["movements"].select("movement_id", "train_id", "day"), "movement_id")
    )
    ahead = pl.col("departure_minute") - pl.col("minute")
    laps = (ahead + MINUTES_PER_WEEK // 2) // MINUTES_PER_WEEK
    service_id = pl.col("date").str.replace_all("-", "")
    trip_id = pl.format("{}_{}", "trip_id", service_id)
    return (
        runs.join(legs, ["train_id", "day"])
        .with_columns(block_id=pl.format("{}-{}", "rotation_id", laps % pl.col("units") + 1))
        .with_columns(blocks=pl.col("block_id").implode().over("movement_id"))
        .sort("minute", "train_id", "rotation_id", "block_id")
        .unique("movement_id", keep="first", maintain_order=True)
        .select(
            *("trip_id", "train_id", "day", "minute", "block_id", "blocks"),
            run_id=pl.when(trip_id.is_unique()).then(trip_id).otherwise(pl.format("{}_{}", trip_id, "start_seconds")),
            service_id=service_id,
            later_seconds=pl.col("start_seconds") - pl.col("first_seconds") + (ahead - laps * MINUTES_PER_WEEK) * 60,
            first_seconds="first_seconds",
        )
        .pipe(_kept_within_service_day)
    )


def _kept_within_service_day(runs: pl.DataFrame) -> pl.DataFrame:
    """GTFS has no negative times, so a run that was moved to before midnight belongs to the day before."""
    too_early = (pl.col("first_seconds") + pl.col("later_seconds") < 0).cast(pl.Int64)
    day = pl.col("service_id").str.to_date("%Y%m%d") - pl.duration(days=too_early)
    return runs.with_columns(pl.col("later_seconds") + too_early * 86_400, service_id=day.dt.strftime("%Y%m%d"))


def _dated_trips(files: Feed, runs: pl.DataFrame) -> dict[str, pl.DataFrame]:
    is_planned = pl.col("trip_id").is_in(runs["trip_id"].unique().implode())
    trips = files.read("trips.txt", ("trip_id",), None, is_planned).unique("trip_id", keep="first")
    if trips.height < runs["trip_id"].n_unique():
        raise InputError([problem(str(files.path), "This feed lacks trips of the plan.", SAME_IMPORT)])
    trips = trips.drop("source_row", "service_id", "block_id", strict=False)
    calls = files.read("stop_times.txt", ("trip_id",), None, is_planned).drop("source_row")
    calls = calls.with_columns(seconds("arrival_time"), seconds("departure_time"))
    calls = runs.select("trip_id", "run_id", "later_seconds").join(calls, "trip_id", maintain_order="left_right")
    calls = calls.with_columns(_later("arrival_time"), _later("departure_time"), trip_id="run_id")
    trips = runs.select("trip_id", "run_id", "service_id", "block_id").join(trips, "trip_id", maintain_order="left")
    dates = runs.select("service_id", date="service_id", exception_type=1).unique().sort("date")
    return {
        "trips.txt": trips.with_columns(trip_id="run_id").drop("run_id"),
        "stop_times.txt": calls.drop("run_id", "later_seconds"),
        "calendar_dates.txt": dates,
    }


def _transfers(links: pl.DataFrame, runs: pl.DataFrame, calls: pl.DataFrame) -> pl.DataFrame:
    """The links that the plan keeps. Blocks alone cannot say that a train splits or joins, or who may stay seated."""
    stops = calls.sort(pl.col("stop_sequence").cast(pl.Float64, strict=False), maintain_order=True)
    stops = stops.group_by(run_id="trip_id").agg(first=pl.first("stop_id"), last=pl.last("stop_id"))
    runs = runs.join(stops, "run_id")
    for side, stop in (("from", "last"), ("to", "first")):
        ends = runs.select("day", "minute", "blocks", train="train_id", trip_id="run_id", stop_id=stop)
        links = links.join(ends.select(pl.all().name.prefix(f"{side}_")), [f"{side}_train", f"{side}_day"])
    # The week repeats in the plan but not in the feed, so nothing leads from its last night to its first morning.
    links = links.filter(
        pl.col("to_minute") > pl.col("from_minute"),
        pl.col("from_blocks").list.set_intersection("to_blocks").list.len() > 0,
    )
    links = links.sort("from_minute", "from_trip_id", "to_trip_id")
    return links.select("from_stop_id", "to_stop_id", "from_trip_id", "to_trip_id", "transfer_type")


def _later(column: str) -> pl.Expr:
    total = (pl.col(column) + pl.col("later_seconds")).clip(0)
    parts = (part.cast(pl.String).str.zfill(2) for part in (total // 3600, total // 60 % 60, total % 60))
    return pl.concat_str(parts, separator=":").alias(column)
