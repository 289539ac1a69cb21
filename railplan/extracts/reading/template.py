"""Writes the workbook that a planner fills in."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from railplan.core.errors import InputError
from railplan.extracts.reading.files.sources import GUIDE_SHEET, SETTINGS_SHEET
from railplan.extracts.reading.findings import problem
from railplan.extracts.reading.settings_file import SHEET_COLUMNS, SHEET_NOTES, declared_settings
from railplan.extracts.reading.tables.mapping import columns_of
from railplan.warehouse.tables import INPUT_TABLES
from railplan.warehouse.tables.declaration import Column, Kind, Table

INTRODUCTION = (
    "Fill in stations and trains, and fleet or the crew sheets. Sheets that stay empty are not used.",
    "Dark headers are required. A blank cell means no limit, no cost or no requirement, unless a default is shown.",
    "Then run: railplan run <this file>",
)
EXAMPLES = {
    Kind.FLAG: "yes or no",
    Kind.CLOCK: "time, such as 06:05",
    Kind.MINUTES: "minutes, or H:MM",
    Kind.LIST: "ids with spaces between",
    Kind.DAYS: "daily, Mon-Fri or 1 3 5",
    Kind.TIMESTAMP: "date",
}
KEPT_AS_TEXT = (Kind.TEXT, Kind.LIST, Kind.DAYS)  # or a spreadsheet would turn 007 into 7, and 1-5 into a date
REQUIRED_STYLE = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
OPTIONAL_STYLE = {"bg_color": "#DCE6F1"}


def write_template(out: Path) -> Path:
    """Write a workbook with a guide, a sheet for each table and one for the settings. Filled in, it is an extract."""
    import xlsxwriter  # slow to load, and no other reading needs it

    if out.suffix.lower() != ".xlsx":
        raise InputError([problem(str(out), "The template is a workbook.", "Give a name that ends in .xlsx.")])
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with out.open("xb") as file, xlsxwriter.Workbook(file) as workbook:
            _add_guide(workbook)
            for table in INPUT_TABLES.values():
                _add_table(workbook, table)
            _add_settings(workbook)
    except OSError as error:
        raise InputError(
            [problem(str(out), f"It cannot be written: {error.strerror}.", "Give another name.")]
        ) from None
    return out


def _add_guide(workbook: Any) -> None:
    sheet = workbook.add_worksheet(GUIDE_SHEET)
    sheet.write_column(0, 0, INTRODUCTION)
    rows = [
        (table.name, column.name, "yes" if column.required else "", _form(column), column.default, _meaning(column))
        for table in INPUT_TABLES.values()
        for column in columns_of(table)
    ]
    header = {"sheet": 18, "column": 34, "required": 10, "holds": 26, "default": 9, "meaning": 110}
    _write_listing(workbook, sheet, len(INTRODUCTION) + 1, header, rows)


def _add_table(workbook: Any, table: Table) -> None:
    sheet = workbook.add_worksheet(table.name)
    as_text = workbook.add_format({"num_format": "@"})
    for index, column in enumerate(columns_of(table)):
        sheet.set_column(index, index, max(12, len(column.name) + 3), as_text if column.kind in KEPT_AS_TEXT else None)
        sheet.write(0, index, column.name, workbook.add_format(REQUIRED_STYLE if column.required else OPTIONAL_STYLE))
        sheet.write_comment(0, index, f"{_meaning(column)}\nHolds: {_form(column)}.", {"x_scale": 2, "y_scale": 1.3})
    sheet.freeze_panes(1, 1)


def _add_settings(workbook: Any) -> None:
    rows = [
        (
            name,
            None,
            declared.default if isinstance(declared.default, str | int | float) else None,
            declared.description,
        )
        for name, declared in declared_settings()
    ]
    header = dict(zip((*SHEET_COLUMNS, *SHEET_NOTES), (38, 16, 20, 120), strict=True))
    _write_listing(workbook, workbook.add_worksheet(SETTINGS_SHEET), 0, header, rows)


def _write_listing(
    workbook: Any, sheet: Any, top: int, widths: dict[str, int], rows: Sequence[Sequence[object]]
) -> None:
    left_aligned = workbook.add_format({"align": "left"})
    for index, width in enumerate(widths.values()):
        sheet.set_column(index, index, width, left_aligned)
    sheet.write_row(top, 0, list(widths), workbook.add_format(REQUIRED_STYLE))
    for index, row in enumerate(rows, top + 1):
        sheet.write_row(index, 0, row)
    sheet.freeze_panes(top + 1, 0)


def _form(column: Column) -> str:
    return " or ".join(column.choices) or EXAMPLES.get(column.kind, column.kind.value)


def _meaning(column: Column) -> str:
    return f"{column.description} As in {column.references}." if column.references else column.description
