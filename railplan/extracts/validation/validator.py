"""Gathers the problems of reading, of the declared rules and of sense into one report."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

import polars as pl

from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.core.stage_result import StageResult
from railplan.extracts.reading import Reading
from railplan.extracts.reading.findings import Origin, printable, problem
from railplan.extracts.validation.depots import depot_doubts
from railplan.extracts.validation.expectations import declared_faults
from railplan.extracts.validation.sense import sense_faults
from railplan.extracts.validation.through_trains import through_doubts

MOST_PROBLEMS_IN_A_COLUMN = 100
WORKED_OUT_FROM = {"duration_minutes": ("arrival", "departure", "date"), "departure": ("date",)}
NEEDED_WITH = {"crews": "crew_pools", "crew_pools": "crew_districts"}


def validate(reading: Reading) -> StageResult:
    """Raise InputError with every problem of the extract, or return its warnings."""
    in_cells = sorted(_in_cells(reading), key=lambda found: (found.file, found.row or 0))
    if problems := [*_of_the_whole(reading), *_abridged(in_cells)]:
        raise InputError(problems)
    extract = reading.extract
    rows = [table.height for table in extract.tables.values() if table.height]
    detail = f"{sum(rows):,} rows in {len(rows)} tables"
    return StageResult("validate", detail=detail, warnings=(*reading.warnings, *_warnings(reading)))


def _origin(reading: Reading, table: str) -> Origin:
    return reading.origins.get(table, Origin(f"{table}.csv"))


def _in_cells(reading: Reading) -> Iterator[Problem]:
    """One problem for each faulty cell: that which is found first, since the others follow from it."""
    yield from reading.problems
    reported = {(found.file, found.row, found.column): "" for found in reading.problems}
    for fault in chain(declared_faults(reading), sense_faults(reading.extract)):
        origin = _origin(reading, fault.table)
        found = origin.problem(fault.message, fault.remedy, fault.row, fault.column, fault.value)
        sources = WORKED_OUT_FROM.get(fault.column, ()) if {"arrival", "date"} & set(origin.headers) else ()
        columns = (origin.headers.get(source, source) for source in (*sources, *fault.follows_from))
        if any((found.file, found.row, column) in reported for column in columns):
            continue
        if reported.setdefault((found.file, found.row, found.column), fault.message) == fault.message:
            yield found


def _of_the_whole(reading: Reading) -> Iterator[Problem]:
    def given(table: str) -> bool:
        return reading.extract.has(table) or table in reading.unread

    needed = {"stations": "Every extract needs it.", "trains": "Every extract needs it."}
    needed |= {other: f"The table {table} needs it." for table, other in NEEDED_WITH.items() if given(table)}
    for table, reason in needed.items():
        if not given(table):
            message = "This table has no rows." if table in reading.origins else "This table is missing."
            remedy = f"{reason} `railplan template` writes a workbook that shows its columns."
            yield problem(_origin(reading, table).file, message, remedy)
    if not given("fleet") and not given("crew_pools") and not given("crews"):
        message = "There is nothing to plan: the extract has neither a fleet nor crew pools."
        yield problem(_origin(reading, "fleet").file, message, "Add a fleet table with a type_id, or the crew tables.")
    if reading.extract.settings.assignment.listed_formations and given("fleet") and not given("consists"):
        message = "assignment.listed_formations allows only listed consists, and none are listed."
        yield problem(_origin(reading, "consists").file, message, "List them in this table, or turn the setting off.")
    yield from _start_date(reading.extract)


def _start_date(extract: Extract) -> Iterator[Problem]:
    start = extract.settings.start_date
    if start is not None and start.weekday() != 0 and extract.settings.cycle_days > 1:
        message = f"Day 1 of the cycle is a Monday, and this is a {start:%A}."
        yield problem("plan.toml, setting start_date", message, "Give the Monday of that week.", value=str(start))


def _abridged(problems: Iterable[Problem]) -> Iterator[Problem]:
    """A column that is wrong throughout must not bury the other problems."""
    counts: Counter[tuple[str, str | None]] = Counter()
    for found in problems:
        counts[found.file, found.column] += 1
        if counts[found.file, found.column] <= MOST_PROBLEMS_IN_A_COLUMN:
            yield found
    for (file, column), count in counts.items():
        if count > MOST_PROBLEMS_IN_A_COLUMN:
            message = f"{count - MOST_PROBLEMS_IN_A_COLUMN:,} more rows have a problem here."
            yield Problem(file, message, "Mend those above, and validate again.", column=column)


def _warnings(reading: Reading) -> Iterator[str]:
    extract = reading.extract
    some_days = pl.col("days").list.len() < extract.settings.cycle_days
    rows = extract["light_moves"].filter(pl.col("departure").is_null(), some_days)["source_row"]
    if not rows.is_empty():
        file = printable(_origin(reading, "light_moves").file)
        yield f"{file}: Moves without a departure are offered every day, whatever their days: first row {rows[0]}."
    for doubt in chain(through_doubts(extract), depot_doubts(extract)):
        place = f"{_origin(reading, doubt.table).file}, row {doubt.row}" if doubt.table else "plan.toml"
        yield printable(f"{place}: {doubt.message}")
