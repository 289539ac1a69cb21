"""Faults and doubts in the declared terms, before they are placed in the user's own file and column."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from railplan.core.clock import clock_text
from railplan.extracts.reading.findings import counted
from railplan.warehouse.tables import INPUT_TABLES
from railplan.warehouse.tables.declaration import Kind


@dataclass(frozen=True)
class Fault:
    """It goes unreported if its row already has a problem in one of the columns `follows_from`."""

    table: str
    row: int
    column: str
    value: str | None
    message: str
    remedy: str
    follows_from: tuple[str, ...] = ()


@dataclass(frozen=True)
class Doubt:
    """Something valid that is probably not meant. Without a table, it is about the settings."""

    table: str | None
    message: str
    row: int | None = None


def shown(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def faults_in(table: str, column: str, rows: pl.DataFrame, message: str, remedy: str) -> Iterator[Fault]:
    """One fault for each of the rows, whose cells fill the braces in the message and the remedy."""
    as_text = clock_text if INPUT_TABLES[table][column].kind is Kind.CLOCK else shown
    for row in rows.iter_rows(named=True):
        value = None if row[column] is None else as_text(row[column])
        yield Fault(table, row["source_row"], column, value, message.format(**row), remedy.format(**row))


def doubt_about(table: str, rows: pl.DataFrame, message: str, remedy: str) -> Iterator[Doubt]:
    """One doubt for all the rows, if there are any. The first one's cells fill the braces in the message."""
    if not rows.is_empty():
        first = rows.sort("source_row").row(0, named=True)
        others = rows["source_row"].n_unique() - 1
        likewise = f" Likewise {counted(others, 'more row')}." if others else ""
        yield Doubt(table, f"{message.format(**first)} {remedy}{likewise}", first["source_row"])
