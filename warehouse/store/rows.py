"""Turn a version's inputs and plan into stored rows, and back."""

import json
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time
from typing import Any

import polars as pl
from pydantic import BaseModel

from railplan.core.extract import Extract
from railplan.core.settings import Settings
from railplan.warehouse.content_keys import table_hashes
from railplan.warehouse.engine import Connection, execute_on_frame, fetch, identifier
from railplan.warehouse.marts import build_marts
from railplan.warehouse.records import figures_in
from railplan.warehouse.store.layout import ALL_INPUTS, ALL_PLANS, timestamp_column
from railplan.warehouse.tables import INPUT_TABLES, PLAN_TABLES
from railplan.warehouse.tables.declaration import Kind, Table
from railplan.warehouse.tables.ledger import CONTENTS, SETTINGS
from railplan.warehouse.workspace import Tables, input_schema


def input_frames(extract: Extract) -> dict[str, pl.DataFrame]:
    """The tables of `all_inputs`, without `plan_id`."""
    contents = [(name, len(extract[name]), content_hash) for name, content_hash in table_hashes(extract).items()]
    as_text = pl.col(pl.List(pl.String)).list.join(" ").replace("", None)
    return {
        **{
            name: extract[name].select(*input_schema(table)).with_columns(as_text)
            for name, table in INPUT_TABLES.items()
        },
        SETTINGS.name: pl.DataFrame(list(setting_rows(extract.settings)), SETTINGS.schema, orient="row"),
        CONTENTS.name: pl.DataFrame(contents, CONTENTS.schema, orient="row"),
    }


def mart_frames(extract: Extract, plan: Tables) -> dict[str, pl.DataFrame]:
    marts = build_marts(extract, plan, figures_in(plan["summary"]))
    return with_timestamps(marts, extract.settings.start_date)


def with_timestamps(tables: Tables, start_date: date | None) -> dict[str, pl.DataFrame]:
    start = pl.lit(start_date and datetime.combine(start_date, time()), pl.Datetime("us"))
    return {
        name: frame.with_columns(
            (start + pl.duration(minutes=column)).alias(timestamp)
            for column in frame.columns
            if (timestamp := timestamp_column(column))
        )
        for name, frame in tables.items()
    }


def with_plan_id(tables: Tables, plan_id: int) -> dict[str, pl.DataFrame]:
    number = pl.repeat(plan_id, pl.len(), dtype=pl.Int64).alias("plan_id")
    return {name: frame.select(number, pl.all()) for name, frame in tables.items()}


def insert(connection: Connection, schema: str, tables: Tables) -> None:
    for name, frame in tables.items():
        if not frame.is_empty():
            execute_on_frame(connection, f"INSERT INTO {schema}.{name} BY NAME FROM frame", frame)


def insert_row(connection: Connection, table: Table, **cells: object) -> None:
    # A path, and so a message, can hold bytes that are no Unicode.
    row = {
        name: cell.encode(errors="replace").decode() if isinstance(cell, str) else cell for name, cell in cells.items()
    }
    insert(connection, "main", {table.name: pl.DataFrame([row], table.schema)})


def load_extract(connection: Connection, plan_id: int) -> Extract:
    tables = {
        name: _load(connection, f"{ALL_INPUTS}.{name}", input_schema(table), plan_id).with_columns(
            pl.col(column.name).str.split(" ").fill_null([]) for column in table.columns if column.kind is Kind.LIST
        )
        for name, table in INPUT_TABLES.items()
    }
    nested: dict[str, Any] = {}
    for setting, value in _load(connection, f"{ALL_INPUTS}.{SETTINGS.name}", SETTINGS.schema, plan_id).iter_rows():
        *sections, name = setting.split(".")
        section = nested
        for step in sections:
            section = section.setdefault(step, {})
        section[name] = json.loads(value)
    return Extract(tables, Settings.model_validate(nested))


def load_plan(connection: Connection, plan_id: int) -> dict[str, pl.DataFrame]:
    return {
        name: _load(connection, f"{ALL_PLANS}.{name}", table.schema, plan_id) for name, table in PLAN_TABLES.items()
    }


def setting_rows(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each setting's dotted name, and its value as JSON."""
    for name, value in section.model_dump(mode="json").items():
        if isinstance(inner := getattr(section, name), BaseModel):
            yield from setting_rows(inner, f"{prefix}{name}.")
        else:
            yield prefix + name, json.dumps(value, ensure_ascii=False)


def _load(connection: Connection, table: str, schema: Mapping[str, pl.DataType], plan_id: int) -> pl.DataFrame:
    return fetch(connection, f"SELECT {', '.join(map(identifier, schema))} FROM {table} WHERE plan_id = ?", [plan_id])
