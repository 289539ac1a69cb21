"""Reading an extract in any of its forms."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from railplan.core.clock import WEEKDAYS
from railplan.core.errors import Problem
from railplan.core.extract import Extract
from railplan.core.settings import Settings
from railplan.warehouse.reading.clean_form import write_extract
from railplan.warehouse.tables import INPUT_TABLES
from railplan.warehouse.tables.declaration import Column, Kind, Table

__all__ = ["Reading", "read_extract", "write_extract"]


@dataclass(frozen=True)
class Reading:
    extract: Extract
    problems: tuple[Problem, ...] = ()
    warnings: tuple[str, ...] = ()


def read_extract(path: Path, overrides: Sequence[str] = ()) -> Reading:
    toml = path / "plan.toml"
    values = tomllib.loads(toml.read_text()) if toml.exists() else {}
    for override in overrides:
        key, text = override.split("=", 1)
        *sections, name = key.split(".")
        group = values
        for section in sections:
            group = group.setdefault(section, {})
        try:
            group[name] = tomllib.loads(f"v = {text}")["v"]
        except tomllib.TOMLDecodeError:
            group[name] = text
    settings = Settings.model_validate(values)
    return Reading(Extract({name: _read(path, table, settings) for name, table in INPUT_TABLES.items()}, settings))


def _read(folder: Path, table: Table, settings: Settings) -> pl.DataFrame:
    file = folder / f"{table.name}.csv"
    cells = pl.read_csv(file, infer_schema=False) if file.exists() else pl.DataFrame()
    columns = {
        column.name: [
            _parse(text, column, settings.cycle_days)
            for text in (cells[column.name] if column.name in cells else [None] * cells.height)
        ]
        for column in table.columns
    }
    frame = pl.DataFrame(columns, schema=table.schema, strict=False)
    return frame.with_columns(source_row=pl.int_range(2, pl.len() + 2, dtype=pl.Int64))


def _parse(text: str | None, column: Column, cycle_days: int) -> Any:
    words = (text or "").split()
    if column.kind is Kind.DAYS:
        every = words in ([], ["daily"])
        return [day + 1 for day in range(cycle_days) if every or WEEKDAYS[day % 7] in words or str(day + 1) in words]
    if column.kind is Kind.LIST:
        return words
    if not text:
        return column.default
    if column.kind is Kind.CLOCK:
        return int(text[:-3]) * 60 + int(text[-2:])
    if column.kind is Kind.FLAG:
        return text == "true"
    return text if column.kind is Kind.TEXT else float(text) if column.kind is Kind.NUMBER else int(text)
