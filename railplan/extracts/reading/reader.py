"""Reads a whole extract: settings first, because they say how to read the tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath

import polars as pl

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.core.hook import FunctionInFile
from railplan.core.settings import Settings
from railplan.extracts.reading.files.bundle import SETTINGS_FILE, WORKBOOK_SUFFIXES, File, list_files
from railplan.extracts.reading.files.frames import Frame
from railplan.extracts.reading.files.header import read_body
from railplan.extracts.reading.files.sources import SETTINGS_SHEET, Source, frame_sources, list_sources, match_tables
from railplan.extracts.reading.findings import Origin, ReadingFindings, UnreadableError, problem
from railplan.extracts.reading.settings_file import GivenSettings
from railplan.extracts.reading.tables.cells import CellReader
from railplan.extracts.reading.tables.dated_trains import Folded, fold_dated_trains, is_dated
from railplan.extracts.reading.tables.mapping import check_mapping, columns_of, header_names, missing_columns
from railplan.extracts.reading.tables.train_times import days_moved, fill_durations
from railplan.warehouse.tables import INPUT_TABLES
from railplan.warehouse.tables.declaration import Kind, Table

TRAIN_ID = "trains.train_id"


@dataclass(frozen=True)
class Reading:
    """An extract as far as it could be read. It is fit for planning only once it has passed validation.

    `origins` has an entry for each table that the user gave. `unread` names the tables (`trains`) and columns
    (`trains.origin`) that `problems` reports as a whole, so that validation does not blame each of their cells.
    """

    extract: Extract
    problems: tuple[Problem, ...] = ()
    warnings: tuple[str, ...] = ()
    origins: Mapping[str, Origin] = field(default_factory=dict)
    unread: frozenset[str] = frozenset()


def read_extract(place: Path | Mapping[str, Frame], overrides: Sequence[str] = ()) -> Reading:
    """Read a folder, a zip, a workbook or frames by their tables' names, with `KEY=VALUE` overrides of its settings.

    Faults are collected in the result. InputError is raised only for a file that
    cannot be opened or is past a limit, and for a plan.toml that is not TOML.
    """
    findings = ReadingFindings()
    settings, sources = _settings_and_sources(place, overrides, findings)
    tables = {name: _empty(table) for name, table in INPUT_TABLES.items()}
    origins, unread = {}, set()
    variants: Mapping[str, list[str]] = {}
    for name, source in match_tables(sources, settings.reading, findings).items():
        try:
            reader = _cell_reader(source, INPUT_TABLES[name], settings, findings)
        except UnreadableError as error:
            findings.add(problem(source.label, error.message, error.remedy, error.row, value=error.value))
            origins[name] = Origin(source.label)
            unread.add(name)
            continue
        origins[name] = reader.body.origin
        if reader.body.cells.is_empty():
            continue
        unread |= missing_columns(INPUT_TABLES[name], reader.body.origin, settings.reading, findings)
        if name == "trains":
            folded = _read_trains(reader)
            tables[name], variants = folded.trains, folded.variants
            if folded.start_date is not None:
                settings = settings.model_copy(update={"start_date": folded.start_date})
        else:
            tables[name] = _typed(reader)
    tables = _within_one_day(_refer_to_variants(tables, variants, origins, findings), settings.cycle_days)
    extract = Extract(
        {name: tables[name].select(_empty(table).columns) for name, table in INPUT_TABLES.items()},
        settings,
        _named_constraints(settings, findings),
    )
    return Reading(extract, tuple(findings.problems), tuple(findings.warnings), origins, frozenset(unread))


def _named_constraints(settings: Settings, findings: ReadingFindings) -> FunctionInFile | None:
    """Only an override can have named them."""
    try:
        return FunctionInFile.named(named) if (named := settings.assignment.constraints) else None
    except InputError as error:
        findings.add(*error.problems)
        return None


def _settings_and_sources(
    place: Path | Mapping[str, Frame], overrides: Sequence[str], findings: ReadingFindings
) -> tuple[Settings, list[Source]]:
    given = GivenSettings()
    if isinstance(place, Mapping):
        sources_for = partial(frame_sources, place)
    else:
        files = _files(Path(place), findings)
        given.add_file(files, findings)
        sources_for = partial(list_sources, files)
    given.add_overrides(overrides, findings)
    sources = sources_for(given.checked(ReadingFindings()).reading)
    if sheets := [source for source in sources if source.is_named(SETTINGS_SHEET)]:
        for sheet in sheets:
            given.add_sheet(sheet, findings)
        given.add_overrides(overrides, ReadingFindings())
        sources = sources_for(given.checked(ReadingFindings()).reading)
    settings = given.checked(findings)
    check_mapping(settings.reading, findings)
    return settings, sources


def _files(path: Path, findings: ReadingFindings) -> list[File]:
    files = list_files(path)
    if {"trips.txt", "stop_times.txt"} <= {PurePosixPath(file.name).name for file in files}:
        remedy = "Make an extract of it first: railplan import-gtfs FEED FOLDER."
        raise InputError([problem(str(path), "This is a GTFS feed.", remedy)])
    if path.is_file() and path.suffix.lower() in WORKBOOK_SUFFIXES and len(files) > 1:
        findings.warn(SETTINGS_FILE, f"Its settings were used, because it lies beside {path.name}.")
    return files


def _empty(table: Table) -> pl.DataFrame:
    return pl.DataFrame(schema={**table.schema, "source_row": pl.Int64})


def _cell_reader(source: Source, table: Table, settings: Settings, findings: ReadingFindings) -> CellReader:
    names = header_names(table, settings.reading)
    grid = source.grid(names.values(), settings.reading.encoding, findings)
    body = read_body(grid, source.label, names, settings.reading.ignore, findings)
    return CellReader(body, columns_of(table), settings, findings)


def _typed(reader: CellReader) -> pl.DataFrame:
    columns = (reader.typed(column) for column in reader.columns if column.kind is not Kind.TIMESTAMP)
    return reader.body.cells.select("source_row", *columns)


def _read_trains(reader: CellReader) -> Folded:
    if is_dated(reader):
        return fold_dated_trains(reader)
    return Folded(fill_durations(_typed(reader), reader.body.origin, reader.findings), None, {})


def _refer_to_variants(
    tables: Mapping[str, pl.DataFrame],
    variants: Mapping[str, list[str]],
    origins: Mapping[str, Origin],
    findings: ReadingFindings,
) -> dict[str, pl.DataFrame]:
    """What other tables say of a dated train holds for each of its variants."""
    tables = dict(tables)
    if not variants:
        return tables
    for name in ("transfers", "continuations"):
        for row, train_id in tables[name].select("source_row", "to_train").rows():
            if train_id in variants:
                message = "This train's dated runs differ, so it was split into several trains."
                remedy = f"Name one of {', '.join(variants[train_id])}."
                findings.add(origins[name].problem(message, remedy, row, "to_train", train_id))
    for name, table in INPUT_TABLES.items():
        for column in (column.name for column in table.columns if column.references == TRAIN_ID):
            ids = [variants.get(train_id, [train_id]) for train_id in tables[name][column]]
            tables[name] = tables[name].with_columns(pl.Series(column, ids, pl.List(pl.String))).explode(column)
    return tables


def _within_one_day(tables: Mapping[str, pl.DataFrame], cycle_days: int) -> dict[str, pl.DataFrame]:
    """Bring all times of day below 24:00. A departure at 25:10 on Monday is one at 01:10 on Tuesday."""
    trains, moved = tables["trains"], {}
    later_days = dict(zip(trains["train_id"], trains["departure"] // MINUTES_PER_DAY, strict=True))
    for name, table in INPUT_TABLES.items():
        frame = tables[name]
        if {"days", "departure"} <= set(table.schema):
            frame = days_moved(frame, frame["departure"] // MINUTES_PER_DAY, cycle_days)
        elif {"days", "train_id"} <= set(table.schema):
            frame = days_moved(frame, pl.Series(map(later_days.get, frame["train_id"]), dtype=pl.Int64), cycle_days)
        clocks = [column.name for column in table.columns if column.kind is Kind.CLOCK]
        moved[name] = frame.with_columns(pl.col(clocks) % MINUTES_PER_DAY)
    return moved
