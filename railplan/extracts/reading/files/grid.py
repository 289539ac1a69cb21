"""A table as its file holds it: rows of text, before the header is found."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import islice, zip_longest

import polars as pl

from railplan.extracts.reading.limits import refuse_large_table

ROWS_IN_A_BATCH = 20_000
INVISIBLE = "[\u200b\u200e\u200f\u2060\ufeff\u00ad\x1a]"


@dataclass(frozen=True)
class Grid:
    """`cells` has one text column for each column of the file: null past the end of a row, and "" where blank.

    `delimiter` is None unless the file is text. `stored_numbers` holds the text of the cells that the file
    stores as numbers, whose decimal mark is therefore not in doubt.
    """

    cells: pl.DataFrame
    delimiter: str | None = None
    stored_numbers: frozenset[str] = frozenset()


def frame_of_rows(rows: Iterable[Sequence[str]], file: str) -> pl.DataFrame:
    """The rows as a frame of tidy text, built in batches so that a large file never sits in Python strings."""
    batches, height, width, rest = [], 0, 1, iter(rows)
    while batch := [row or [""] for row in islice(rest, ROWS_IN_A_BATCH)]:
        height, width = height + len(batch), max(width, *map(len, batch))
        refuse_large_table(height, width, file)
        columns = [pl.Series(str(index), cells, pl.String) for index, cells in enumerate(zip_longest(*batch))]
        batches.append(pl.DataFrame(columns))
    return pl.concat(batches, how="diagonal").select(tidy(pl.all())) if batches else pl.DataFrame()


def tidy(text: pl.Expr) -> pl.Expr:
    """Make text that looks the same be the same. `="007"` is how exports keep a spreadsheet from making a number."""
    visible = text.str.normalize("NFC").str.replace_all(INVISIBLE, "")
    return visible.str.replace(r'^\s*="(.*)"\s*$', "${1}").str.replace_all(r"\s+", " ").str.strip_chars()


def text_of_value(value: object) -> str:
    """A typed cell of a workbook, a Parquet file or a frame, as the text that means the same."""
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float() | Decimal():
            return "" if value != value else repr(float(value)).removesuffix(".0")
        case datetime():
            return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
        case time():
            return text_of_value(datetime.combine(datetime.min, value, None) - datetime.min)
        case timedelta():
            seconds = round(abs(value.total_seconds()))
            return f"{'-' * (value.days < 0)}{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
        case list() | tuple():
            return " ".join(map(text_of_value, value))
        case _:
            return str(value)
