"""Writes an extract in the clean form: UTF-8 CSV with the declared column names, and `plan.toml`."""

import json
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK, MINUTES_PER_DAY, WEEKDAYS, clock_text
from railplan.core.extract import Extract
from railplan.warehouse.tables import INPUT_TABLES
from railplan.warehouse.tables.declaration import Column, Kind, Table


def write_extract(extract: Extract, folder: Path) -> None:
    """Write the tables that have rows, leaving out the columns and settings that only hold their default."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in INPUT_TABLES.items():
        file = folder / f"{name}.csv"
        if extract.has(name):
            _as_text(extract[name], table, extract.settings.cycle_days).write_csv(file)
        else:
            file.unlink(missing_ok=True)
    settings = extract.settings.model_dump(exclude_unset=True, exclude_none=True, exclude={"reading"})
    (folder / "plan.toml").write_text("\n".join(_toml_lines(settings)).lstrip() + "\n", encoding="utf-8")


def _as_text(frame: pl.DataFrame, table: Table, cycle_days: int) -> pl.DataFrame:
    used = [column for column in table.columns if _says_something(frame[column.name], column)]
    return frame.select(_cell_text(column, cycle_days).replace("", None).alias(column.name) for column in used)


def _says_something(values: pl.Series, column: Column) -> bool:
    if column.required or column.kind is Kind.DAYS:
        return True
    if column.kind is Kind.LIST:
        return (values.list.len() > 0).any()
    return values.is_not_null().any() if column.default is None else (values != column.default).any()


def _cell_text(column: Column, cycle_days: int) -> pl.Expr:
    value = pl.col(column.name)
    match column.kind:
        case Kind.CLOCK:
            return value.replace_strict({minute: clock_text(minute) for minute in range(MINUTES_PER_DAY)})
        case Kind.LIST:
            return value.list.join(" ")
        case Kind.DAYS:
            in_a_week = cycle_days == DAYS_PER_WEEK
            day = pl.element().replace_strict(dict(enumerate(WEEKDAYS, 1))) if in_a_week else pl.element()
            listed = value.list.eval(day.cast(pl.String)).list.join(" ")
            return pl.when(value.list.len() == cycle_days).then(pl.lit("daily")).otherwise(listed)
        case Kind.NUMBER:
            return value.cast(pl.String).str.strip_suffix(".0")
        case _:
            return value.cast(pl.String)


def _toml_lines(settings: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in settings.items():
        if not isinstance(value, dict):
            yield f"{name} = {value if isinstance(value, date) else json.dumps(value, ensure_ascii=False)}"
    for name, value in settings.items():
        if isinstance(value, dict) and value:
            yield f"\n[{prefix}{name}]"
            yield from _toml_lines(value, f"{prefix}{name}.")
