"""A plan for spreadsheets: its tables with days and clock times in place of minutes."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from railplan.core.clock import MINUTES_PER_DAY, clock_text
from railplan.core.errors import InputError, Problem
from railplan.core.scenario import BASE_SCENARIO
from railplan.report.output import replacing
from railplan.report.spreadsheet_csv import write_spreadsheet_csv
from railplan.warehouse.engine import fetch
from railplan.warehouse.store import Warehouse
from railplan.warehouse.store.layout import ALL_PLANS, stored_tables

SHEET_ROWS = 1_048_576
_CLOCK_TEXTS = pl.Series([clock_text(minute) for minute in range(MINUTES_PER_DAY)])


def export_plan(
    warehouse: Warehouse, out: Path, plan_id: int | None = None, scenario: str = BASE_SCENARIO
) -> list[Path]:
    """Write a version as a workbook if `out` ends in .xlsx, otherwise as a folder of CSV files."""
    is_workbook = out.suffix.lower() == ".xlsx"
    if not is_workbook and (out.is_file() or out.suffix.lower() in (".csv", ".xls", ".ods")):
        remedy = "Give a name ending in .xlsx for a workbook, or a folder for CSV files."
        raise InputError([Problem(str(out), "A plan is several tables, which this file cannot hold.", remedy)])
    tables = _readable_tables(warehouse, plan_id, scenario)
    if is_workbook:
        _refuse_overlong(tables, out)
        with replacing(out, warehouse) as draft:
            _write_workbook({name: frame for name, frame in tables.items() if len(frame)}, draft)
        return [out]
    paths = [out / f"{name}.csv" for name in tables]
    for path, frame in zip(paths, tables.values(), strict=True):
        with replacing(path, warehouse) as draft:
            write_spreadsheet_csv(frame, draft, include_bom=True)
    return paths


def _readable_tables(warehouse: Warehouse, plan_id: int | None, scenario: str) -> dict[str, pl.DataFrame]:
    plan = warehouse.load(plan_id, scenario)
    with warehouse.reading() as connection:
        tables = {
            table.name: fetch(connection, f"FROM {ALL_PLANS}.{table.name} WHERE plan_id = ?", [plan.version.plan_id])
            for table in stored_tables()[ALL_PLANS]
        }
    tables["rotation_legs"] = _legs_in_full(tables)
    dated = plan.extract.settings.start_date is not None
    return {
        name: frame.select(_readable_columns(frame, dated, keep_plan_id=name == "summary"))
        for name, frame in tables.items()
    }


def _legs_in_full(tables: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """A rotation's legs with their trains and stations, so that the sheet can be read without look-ups."""
    running_minutes = pl.col("arrival_minute") - pl.col("departure_minute")
    movements = tables["movements"].select(
        "movement_id", "kind", "train_id", "origin", "destination", running=running_minutes
    )
    return (
        tables["rotation_legs"]
        .join(tables["rotations"].select("rotation_id", "type_id"), on="rotation_id")
        .join(movements, on="movement_id")
        .with_columns(arrival_minute=pl.col("departure_minute") + pl.col("running"))
        .sort("rotation_id", "seq")
        .select(
            *("rotation_id", "type_id", "seq", "movement_id", "kind", "train_id", "origin", "destination"),
            *("departure_minute", "arrival_minute", "active", "fuel", "service", "departure_at"),
        )
    )


def _readable_columns(frame: pl.DataFrame, dated: bool, keep_plan_id: bool) -> Iterator[pl.Expr]:
    for name, dtype in frame.schema.items():
        column = pl.col(name)
        if name.endswith("_minute"):
            moment = name.removesuffix("_minute")
            yield (column // MINUTES_PER_DAY + 1).alias(f"{moment}_day")
            yield pl.lit(_CLOCK_TEXTS).gather(column % MINUTES_PER_DAY).alias(f"{moment}_time")
        elif dtype == pl.List:
            yield column.cast(pl.List(pl.String)).list.join(" ")
        elif (dated or dtype != pl.Datetime) and (keep_plan_id or name != "plan_id"):
            yield column


def _refuse_overlong(tables: Mapping[str, pl.DataFrame], out: Path) -> None:
    for name, frame in tables.items():
        if len(frame) >= SHEET_ROWS:
            message = f"The table {name} has {len(frame):,} rows, more than a sheet holds."
            raise InputError([Problem(str(out), message, "Give a folder, to get CSV files.")])


def _write_workbook(tables: Mapping[str, pl.DataFrame], path: Path) -> None:
    options = {"constant_memory": True, "nan_inf_to_errors": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    workbook = Workbook(path, options)
    bold = workbook.add_format({"bold": True})
    for name, frame in tables.items():
        sheet = workbook.add_worksheet(name)
        # Left to guess, the library would make formulas and links of some users' text.
        writers = {str: sheet.write_string, bool: sheet.write_boolean, datetime: sheet.write_datetime}
        for column, (title, dtype) in enumerate(frame.schema.items()):
            sheet.set_column(column, column, max(len(title) + 4, 18 if dtype in (pl.String, pl.Datetime) else 0))
        sheet.write_row(0, 0, frame.columns, bold)
        for row, cells in enumerate(frame.iter_rows(), 1):
            for column, cell in enumerate(cells):
                if cell is not None:
                    writers.get(type(cell), sheet.write_number)(row, column, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(frame), frame.width - 1)
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError inside
