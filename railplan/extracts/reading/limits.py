"""The largest extract that is read. Each limit is tested before the work that it bounds."""

from railplan.core.errors import InputError
from railplan.extracts.reading.findings import problem

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_FILES = 1_000
MAX_ROWS = 500_000
MAX_COLUMNS = 500
MAX_CELLS = 20_000_000


def refuse_above(limit: int, amount: int, unit: str, file: str) -> None:
    if amount > limit:
        message = f"It has at least {amount:,} {unit}, and the limit is {limit:,}."
        raise InputError([problem(file, message, "Remove what the plan does not need, or plan the railway in parts.")])


def refuse_large_table(rows: int, columns: int, file: str) -> None:
    refuse_above(MAX_ROWS, rows, "rows", file)
    refuse_above(MAX_COLUMNS, columns, "columns", file)
    refuse_above(MAX_CELLS, rows * columns, "cells", file)
