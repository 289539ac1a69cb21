"""Folds a table with one row for each dated run into trains with their days of the cycle."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK, MINUTES_PER_DAY, clock_text
from railplan.extracts.reading.findings import UnreadableError
from railplan.extracts.reading.parsers.dates import date_order_shown, has_clock, has_date, parse_timestamp
from railplan.extracts.reading.tables.cells import CellReader
from railplan.extracts.reading.tables.train_times import ARRIVAL, day_of_cycle, fill_durations
from railplan.warehouse.tables.timetable_inputs import TRAINS

TIME_COLUMNS = ("date", "departure", "arrival")


@dataclass(frozen=True)
class Folded:
    """`variants` gives the new ids of each train whose runs are not all alike."""

    trains: pl.DataFrame
    start_date: date | None
    variants: Mapping[str, list[str]]


def is_dated(reader: CellReader) -> bool:
    return reader.texts("date").is_not_null().any() or _has_dates(reader, "departure")


def fold_dated_trains(reader: CellReader) -> Folded:
    runs = fill_durations(_dated_runs(reader), reader.body.origin, reader.findings)
    undated, runs = runs.filter(pl.col("date").is_null()), runs.drop_nulls("date")
    if runs.is_empty():
        return Folded(undated, None, {})
    runs = runs.with_columns(pl.col("departure") % MINUTES_PER_DAY)  # the date already has the whole days
    cycle_days, first, last = reader.settings.cycle_days, min(runs["date"]), max(runs["date"])
    start = reader.settings.start_date or first - timedelta(days=first.weekday() if cycle_days > 1 else 0)
    runs = runs.with_columns(day=day_of_cycle((pl.col("date") - start).dt.total_days(), cycle_days))
    alike = [column.name for column in TRAINS.columns if column.name != "days"]
    _check_repeats(runs, alike, reader)
    trains = runs.group_by(alike, maintain_order=True).agg(
        pl.col("source_row").first(), days=pl.col("day").unique().sort()
    )
    trains, variants = _name_variants(trains)
    message = (
        f"{runs.height} dated runs from {first} to {last} were folded into {trains.height} trains; day 1 is {start}."
    )
    reader.findings.warn(reader.body.origin.file, message)
    return Folded(pl.concat([trains, undated.select(trains.columns)]), start, variants)


def _has_dates(reader: CellReader, name: str) -> bool:
    return any(map(has_date, reader.texts(name).drop_nulls().unique()))


def _dated_runs(reader: CellReader) -> pl.DataFrame:
    """One row for each run, with its `date`, and its times in minutes from that date's midnight."""
    plain = [column for column in reader.columns if column.name not in TIME_COLUMNS]
    runs = reader.body.cells.select("source_row", *map(reader.typed, plain))
    stamped = [name for name in TIME_COLUMNS if name == "date" or _has_dates(reader, name)]
    moments = _timestamps(reader, stamped)
    if "departure" in moments:
        departs = moments["departure"]
    else:
        departs = moments["date"].dt.truncate("1d") + reader.typed(TRAINS["departure"]).cast(pl.Duration("ms")) * 60_000
    midnight = moments.get("departure", moments["date"]).dt.truncate("1d")
    arrival = (moments["arrival"] - midnight).dt.total_minutes() if "arrival" in moments else reader.typed(ARRIVAL)
    runs = runs.with_columns(date=departs.dt.date(), departure=(departs - midnight).dt.total_minutes(), arrival=arrival)
    if "arrival" in moments:
        runs = runs.with_columns(arrival_day_offset=pl.col("arrival") // MINUTES_PER_DAY)
    origin, rows = reader.body.origin, runs["source_row"]
    for row in rows.filter(reader.texts("days").is_not_null()):
        remedy = "Empty this column, or drop the dates; reading.ignore passes over a column."
        reader.findings.add(origin.problem("Dated runs take their days from the dates.", remedy, row, "days"))
    if "departure" not in moments:
        for row in rows.filter(reader.texts("date").is_null()):
            reader.findings.add(origin.problem("Other rows have a date.", "Give this one's too.", row, "date"))
    return runs


def _timestamps(reader: CellReader, names: list[str]) -> dict[str, pl.Series]:
    """The columns as moments on one clock."""
    settings = reader.settings.reading
    order = settings.date_order or date_order_shown(
        {text for name in names for text in reader.texts(name).drop_nulls()}
    )
    offsets: dict[timedelta | None, str] = {}

    def on_one_clock(needs_clock: bool, text: str) -> datetime:
        moment = parse_timestamp(text, order)
        if not needs_clock:
            return moment.replace(tzinfo=None)
        if not has_clock(text):
            raise UnreadableError("This date has no time of day.", "Write it as 2026-03-02 06:05.")
        if moment.tzinfo and settings.time_zone:
            return moment.astimezone(ZoneInfo(settings.time_zone)).replace(tzinfo=None)
        offsets.setdefault(moment.utcoffset(), text)
        return moment.replace(tzinfo=None)

    moments = {
        name: reader.parsed(reader.texts(name), partial(on_one_clock, name != "date"), pl.Datetime("ms"))
        for name in names
    }
    if len(offsets) > 1:
        message = f"The times are on different clocks, such as {' and '.join(sorted(offsets.values()))}."
        remedy = 'Name the clock of the plan in plan.toml, such as reading.time_zone = "Europe/Warsaw".'
        reader.findings.add(reader.body.origin.problem(message, remedy, None, "departure"))
    return moments


def _check_repeats(runs: pl.DataFrame, alike: list[str], reader: CellReader) -> None:
    """Dates that span more than one cycle fall on each other, which is right only if they hold the same runs."""
    origin, cycle_days = reader.body.origin, reader.settings.cycle_days
    longer = "Keep one cycle of dates, or set a longer cycle_days (7, 14 or 28)."
    pattern = pl.struct(alike).hash()
    runs = runs.with_columns(pattern=pattern).with_columns(on_date=pl.col("pattern").sum().over("train_id", "date"))
    twice = ~pl.struct("train_id", "date", "departure").is_first_distinct()
    differs = pl.col("on_date") != pl.col("on_date").first().over("train_id", "day")
    faults = {
        ("This run is there twice.", "Remove one of the two rows."): twice,
        ("This run differs from the train's run on the same day of another cycle.", longer): differs & ~twice,
    }
    for (message, remedy), is_fault in faults.items():
        for row, train_id in runs.filter(is_fault).select("source_row", "train_id").rows():
            reader.findings.add(origin.problem(message, remedy, row, "train_id", train_id))
    day, cycle = pl.col("date").cast(pl.Int64), cycle_days
    possible = (day - day.min()) // cycle + (day.max() - day) // cycle + 1
    repeats = runs.with_columns(possible=possible, found=pl.col("date").n_unique().over("train_id", "day"))
    repeats = repeats.filter(pl.col("possible") > 1)
    irregular = repeats.filter(pl.col("found") < pl.col("possible"))
    if not repeats.is_empty() and repeats["found"].max() == 1:
        message = f"The dates span more than the cycle of {cycle_days} days, but no train repeats from cycle to cycle."
        reader.findings.add(origin.problem(message, longer, None, "departure"))
    elif not irregular.is_empty():
        period = "week" if cycle_days == DAYS_PER_WEEK else "cycle"
        names = ", ".join(map(str, irregular["train_id"].unique(maintain_order=True).head(5)))
        reader.findings.warn(
            origin.file, f"Trains that miss some dates are planned for every {period}, such as {names}."
        )


def _name_variants(trains: pl.DataFrame) -> tuple[pl.DataFrame, dict[str, list[str]]]:
    """Where a train's runs differ, each pattern becomes a train of its own: `T1@06:05`, then `T1@06:05#2`."""
    variants: dict[str, list[str]] = {}
    names = []
    for train_id, departure, has_variants in trains.select(
        "train_id", "departure", pl.len().over("train_id") > 1
    ).rows():
        if has_variants and train_id is not None:
            siblings, name = variants.setdefault(train_id, []), f"{train_id}@{clock_text(departure)}"
            earlier = sum(sibling.startswith(name) for sibling in siblings)
            siblings.append(f"{name}#{earlier + 1}" if earlier else name)
        names.append(variants[train_id][-1] if train_id in variants else train_id)
    return trains.with_columns(train_id=pl.Series(names, dtype=pl.String)), variants
