"""Build small extracts in a test, without files."""

import polars as pl

from railplan.core.extract import Extract
from railplan.core.settings import Settings
from railplan.warehouse.tables import INPUT_TABLES
from railplan.warehouse.tables.declaration import Kind


def make_extract(settings=None, **tables):
    """An extract from lists of dicts. Stations that trains or light moves name need not be listed."""
    parsed = Settings.model_validate(settings or {})
    listed = {row["station_id"]: row for row in tables.get("stations", [])}
    for row in [*tables.get("trains", []), *tables.get("light_moves", [])]:
        for station in (row["origin"], row["destination"]):
            listed.setdefault(station, {"station_id": station})
    tables["stations"] = list(listed.values())
    assert set(tables) <= set(INPUT_TABLES)
    return Extract({name: _frame(table, tables.get(name, []), parsed) for name, table in INPUT_TABLES.items()}, parsed)


def train(train_id, origin, destination, departure, duration_minutes, **more):
    route = {"origin": origin, "destination": destination}
    return {"train_id": train_id, **route, "departure": departure, "duration_minutes": duration_minutes, **more}


def light(origin, destination, duration_minutes, **more):
    return {"origin": origin, "destination": destination, "duration_minutes": duration_minutes, **more}


def _frame(table, rows, settings):
    for row in rows:
        assert set(row) <= set(table.schema), f"unknown column in {row}"
    cells = {column.name: [_cell(column, row.get(column.name), settings) for row in rows] for column in table.columns}
    frame = pl.DataFrame(cells, schema=table.schema, strict=False)
    return frame.with_columns(source_row=pl.int_range(2, pl.len() + 2, dtype=pl.Int64))


def _cell(column, value, settings):
    if column.kind is Kind.DAYS:
        return list(value or range(1, settings.cycle_days + 1))
    if column.kind is Kind.LIST:
        return value.split() if isinstance(value, str) else list(value or [])
    if column.kind is Kind.CLOCK and isinstance(value, str):
        hours, minutes = value.split(":")
        return int(hours) * 60 + int(minutes)
    return column.default if value is None else value
