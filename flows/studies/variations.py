"""What a study varies, as written after `--vary`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import polars as pl

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.extracts.reading.findings import UnreadableError
from railplan.extracts.reading.names import nearest
from railplan.extracts.reading.parsers.days import parse_days
from railplan.extracts.reading.parsers.numbers import parse_flag, parse_number, parse_whole_number
from railplan.extracts.reading.parsers.times import parse_clock, parse_duration
from railplan.extracts.reading.settings_file import declared_settings
from railplan.flows.studies import edits
from railplan.warehouse.tables import INPUT_TABLES
from railplan.warehouse.tables.declaration import Column, Kind

Number = TypeVar("Number", int, float)

_FORM = re.compile(r"(?P<head>\w+)(\[(?P<by>\w+)=(?P<among>[^\]]+)\])?(?P<tail>[.\w]*) *(?P<scale>\*)?=(?P<values>.*)")
_SCALABLE = (Kind.NUMBER, Kind.INTEGER, Kind.MINUTES)
_COUNTS: dict[str, tuple[str, Callable[[Extract, pl.Expr, int], Extract]]] = {
    "fuel_stations": ("stations", partial(edits.with_facilities, "fuel")),
    "service_stations": ("stations", partial(edits.with_facilities, "service")),
    "pool_size": ("crew_pools", edits.with_pool_size),
}
_COLUMNS = {f"{table.name}.{column.name}": column for table in INPUT_TABLES.values() for column in table.columns}


@dataclass(frozen=True)
class Variation:
    """A setting, column or count and the values to try. `where` is a column and the values that pick the rows."""

    label: str
    name: str
    values: tuple[str, ...]
    scales: bool = False
    where: tuple[str, tuple[str, ...]] | None = None

    @property
    def is_setting(self) -> bool:
        return self.name not in _COUNTS and self.name not in _COLUMNS

    def overrides(self, value: str) -> list[str]:
        """A setting is varied before reading, since it can change what the tables mean."""
        return [f"{self.name}={value}"] if self.is_setting else []

    def applied(self, extract: Extract, value: str) -> Extract:
        try:
            return extract if self.is_setting else self._edited(extract, value)
        except UnreadableError as error:
            raise InputError([Problem(f"--vary {self.label}", error.message, error.remedy, value=value)]) from None

    def _edited(self, extract: Extract, value: str) -> Extract:
        if self.name in _COUNTS:
            table, edit = _COUNTS[self.name]
            return edit(extract, self._rows(extract, table), _not_negative(parse_whole_number(value, ".")))
        table, column = self.name.partition(".")[0], _COLUMNS[self.name]
        if self.scales:
            cell = pl.col(column.name) * _not_negative(parse_number(value, "."))
            cell = cell if column.kind is Kind.NUMBER else cell.round().cast(pl.Int64, strict=False)
        else:
            cell = pl.lit(_parsed(value, column, extract.settings.cycle_days), column.kind.dtype)
        return edits.with_column(extract, table, self._rows(extract, table), column.name, cell)

    def _rows(self, extract: Extract, table: str) -> pl.Expr:
        rows = pl.lit(True)
        if self.where:
            name, texts = self.where
            column = _COLUMNS.get(f"{table}.{name}")
            if column is None or column.kind in (Kind.LIST, Kind.DAYS):
                raise UnreadableError(f"Rows cannot be picked by {name}.", f"Use a column of {table} with one value.")
            rows = pl.col(name).is_in([_parsed(text, column, extract.settings.cycle_days) for text in texts])
        if extract[table].filter(rows).is_empty():
            raise UnreadableError(f"The table {table} has no such rows.", "Vary something that the extract has.")
        return rows


def parse_variation(text: str) -> Variation:
    match = _FORM.fullmatch(text.strip())
    if not match:
        raise _refusal(text, "This varies nothing.", "Write, for example, trains.tonnage*=0.9,1,1.1.")
    variation = Variation(
        label=text.strip()[: match.start("values") - 1].strip(),
        name=match["head"] + match["tail"],
        values=tuple(dict.fromkeys(value.strip() for value in match["values"].split(","))),
        scales=bool(match["scale"]),
        where=(match["by"], tuple(match["among"].split())) if match["by"] else None,
    )
    settings = dict(declared_settings())
    if variation.is_setting and variation.name not in settings:
        meant = nearest(variation.name, [*settings, *_COLUMNS, *_COUNTS])
        remedy = f"Did you mean {meant}?" if meant else "Name a setting, or a column as TABLE.COLUMN."
        raise _refusal(text, "No setting or column has this name.", remedy)
    if variation.is_setting and variation.where:
        raise _refusal(text, "A setting has no rows.", "Leave out the part in brackets.")
    if variation.scales and (variation.name not in _COLUMNS or _COLUMNS[variation.name].kind not in _SCALABLE):
        raise _refusal(text, "Only a column of numbers can be scaled.", "Give the values themselves, after =.")
    return variation


def _parsed(text: str, column: Column, cycle_days: int) -> object:
    if column.kind is Kind.DAYS:
        return parse_days(text or "daily", cycle_days)
    if column.kind is Kind.LIST:
        return text.split()
    if not text:
        return column.default
    parsers: dict[Kind, Callable[[str], object]] = {
        Kind.NUMBER: partial(parse_number, decimal_mark="."),
        Kind.INTEGER: partial(parse_whole_number, decimal_mark="."),
        Kind.MINUTES: lambda cell: round(parse_duration(cell, ".")),
        Kind.CLOCK: lambda cell: round(parse_clock(cell)) % MINUTES_PER_DAY,
        Kind.FLAG: parse_flag,
    }
    return parsers.get(column.kind, str)(text)


def _not_negative(number: Number) -> Number:
    if number < 0:
        raise UnreadableError("This is below zero.", "Give 0 or more.")
    return number


def _refusal(text: str, message: str, remedy: str) -> InputError:
    return InputError([Problem("--vary", message, remedy, value=text)])
