"""CSV files that are safe to open in a spreadsheet."""

from pathlib import Path

import polars as pl

# A spreadsheet takes a CSV cell that starts with one of these for a formula.
_FORMULA_START = r"^[=+\-@\t\r]"


def write_spreadsheet_csv(table: pl.DataFrame, path: Path, include_bom: bool = False) -> None:
    guarded = table.with_columns(pl.col(pl.String).str.replace(_FORMULA_START, "'$0"))
    guarded.write_csv(path, include_bom=include_bom, datetime_format="%Y-%m-%d %H:%M")
