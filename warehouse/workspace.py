"""One plan and its inputs in an in-memory database, where the audit and the marts read them.

Schema `input` has the extract, `plan` the plan tables, `reference` the other plans that its figures compare with, and
`staging` what sql/staging derives from them.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any, get_args

import polars as pl
from pydantic import BaseModel

from railplan.core.extract import Extract
from railplan.core.settings import Settings
from railplan.sql import read_folder
from railplan.warehouse.engine import Connection, connect, execute_on_frame
from railplan.warehouse.tables import INPUT_TABLES, PLAN_TABLES
from railplan.warehouse.tables.declaration import Table
from railplan.warehouse.tables.ledger import SOURCE_ROW
from railplan.warehouse.tables.run_records import FIGURES

Tables = Mapping[str, pl.DataFrame]
Figures = Mapping[str, float | None]

_DERIVED_SETTINGS = ("cycle_minutes", "crew_horizon_minutes", "routes_single_units")
_QUALIFIED_NAME = re.compile(r"\b(?:input|plan|reference|staging)\.\w+")
_CREATED_NAME = re.compile(r"^CREATE \w+ (staging\.\w+)", re.MULTILINE)
# Each table of another plan that can be given, and the plan table whose columns it has.
_REFERENCES = {
    "baseline_movements": "movements",
    "baseline_assignments": "assignments",
    "fixed_times_rotations": "rotations",
}
_BLANK_DTYPES = {bool: pl.Boolean, int: pl.Int64, float: pl.Float64, date: pl.Date}


@contextmanager
def open_workspace(
    extract: Extract, tables: Tables, figures: Figures, queries: Iterable[str], references: Tables | None = None
) -> Iterator[Connection]:
    """Load a plan, and stage what the queries need of it.

    A plan table or reference that is not given is empty, and `summary` is made from the figures.
    """
    staging, needed = _staging_for(queries)
    frames = {
        **{f"input.{name}": extract[name] for name in INPUT_TABLES},
        "input.settings": _settings_row(extract.settings),
        **{f"plan.{name}": frame for name, frame in declared_plan(tables, figures).items()},
        **{
            f"reference.{name}": _as_declared(PLAN_TABLES[like], (references or {}).get(name))
            for name, like in _REFERENCES.items()
        },
    }
    with connect() as connection:
        connection.execute("CREATE SCHEMA input; CREATE SCHEMA plan; CREATE SCHEMA reference; CREATE SCHEMA staging")
        for name, frame in frames.items():
            if name in needed:
                execute_on_frame(connection, f"CREATE TABLE {name} AS FROM frame", frame)
        for statements in staging:
            connection.execute(statements)
        yield connection


def empty_extract() -> Extract:
    """An extract without rows, on which queries can be bound to learn their columns."""
    return Extract({name: pl.DataFrame(schema=input_schema(table)) for name, table in INPUT_TABLES.items()}, Settings())


def input_schema(table: Table) -> dict[str, pl.DataType]:
    """An input table's columns as an Extract has them."""
    return {**table.schema, SOURCE_ROW.name: SOURCE_ROW.kind.dtype}


def declared_plan(tables: Tables, figures: Figures, bound_assumes: str | None = None) -> dict[str, pl.DataFrame]:
    """Every plan table with exactly its declared columns."""
    summary = PLAN_TABLES["summary"].schema
    if unknown := sorted({*tables.keys() - PLAN_TABLES.keys(), *figures.keys() - set(FIGURES)}):
        raise ValueError(f"These plan tables or figures are not declared: {', '.join(unknown)}.")
    row = {name: _figure(figures.get(name), summary[name]) for name in FIGURES} | {"bound_assumes": bound_assumes}
    given = {**tables, "summary": pl.DataFrame([row], schema=summary)}
    return {name: _as_declared(table, given.get(name)) for name, table in PLAN_TABLES.items()}


def _staging_for(queries: Iterable[str]) -> tuple[list[str], set[str]]:
    """The staging files that the queries depend on, in order, and every name that any of them reads."""
    needed = {name for query in queries for name in _QUALIFIED_NAME.findall(query)}
    files: list[str] = []
    for statements in reversed(read_folder("staging").values()):
        if needed.intersection(_CREATED_NAME.findall(statements)):
            files.insert(0, statements)
            needed.update(_QUALIFIED_NAME.findall(statements))
    return files, needed


def _figure(value: float | None, dtype: pl.DataType) -> float | None:
    if value is None or not abs(value) < float("inf"):  # a bound that was never found is blank, not infinite
        return None
    return round(value) if dtype.is_integer() else float(value)


def _as_declared(table: Table, frame: pl.DataFrame | None) -> pl.DataFrame:
    if frame is None or frame.is_empty():
        return pl.DataFrame(schema=table.schema)
    absent = [pl.lit(None).alias(name) for name in table.schema if name not in frame.columns]
    return frame.with_columns(absent).select(pl.col(name).cast(dtype) for name, dtype in table.schema.items())


def _settings_row(settings: Settings) -> pl.DataFrame:
    derived = [pl.Series(name, [getattr(settings, name)]) for name in _DERIVED_SETTINGS]
    return pl.DataFrame([*_setting_columns(settings, prefix=""), *derived])


def _setting_columns(section: BaseModel, prefix: str) -> Iterator[pl.Series]:
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, BaseModel):
            yield from _setting_columns(value, f"{prefix}{name}_")
        elif value is None:
            yield pl.Series(prefix + name, [None], _blank_dtype(field.annotation))
        elif isinstance(value, bool | int | float | str | date):
            yield pl.Series(prefix + name, [value])


def _blank_dtype(annotation: Any) -> type[pl.DataType]:
    return next((_BLANK_DTYPES[option] for option in get_args(annotation) if option in _BLANK_DTYPES), pl.String)
