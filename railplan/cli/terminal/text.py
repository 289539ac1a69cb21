"""Plain text for the terminal. Names from an extract are never taken for markup or control codes."""

import os
import re
import sys
from datetime import datetime
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    import polars as pl

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_SHARES = {"gap", "consistency", "connection_consistency", "changed_share"}


def say(*lines: str) -> None:
    """Print a command's result."""
    write(sys.stdout, "".join(f"{line}\n" for line in lines))


def complain(message: str) -> None:
    """Print what is not the result: errors, warnings and progress."""
    write(sys.stderr, f"{message}\n")


def write(stream: TextIO, text: str) -> None:
    visible = _CONTROL_CHARACTERS.sub(lambda match: ascii(match[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(visible.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except BrokenPipeError:  # a reader such as `head` has seen enough, which is no reason to drop a run
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def table_lines(table: "pl.DataFrame") -> list[str]:
    """A table in aligned columns, without those that are blank throughout."""
    columns = []
    for series in table.iter_columns():
        if table.is_empty() or series.null_count() < table.height:
            cells = [series.name, *(cell_text(value, series.name) for value in series)]
            width = max(map(len, cells))
            columns.append([cell.rjust(width) if series.dtype.is_numeric() else cell.ljust(width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def cell_text(value: object, column: str = "") -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, int | float):
        if column in _SHARES:
            return f"{value:.2%}"
        return f"{value:,.0f}" if abs(value) >= 100 or value == round(value) else f"{value:.2f}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    return " ".join(str(value).split())
