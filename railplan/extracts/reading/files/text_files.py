"""Reads CSV and TSV files."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice

from railplan.extracts.reading.files.grid import Grid, frame_of_rows
from railplan.extracts.reading.files.header import HEADER_SEARCH_ROWS, count_known
from railplan.extracts.reading.findings import UnreadableError
from railplan.extracts.reading.limits import MAX_COLUMNS, MAX_ROWS, refuse_above

DELIMITERS = ",;\t|"
MEND_QUOTES = 'Close the quotation mark, and write one inside quoted text as "".'


def read_text_grid(text: str, file: str, known_names: Collection[str]) -> Grid:
    """Split the text at the delimiter that brings out most of the known column names."""
    text = re.sub(r"(?m)^```\w*$", "", text)  # the fence of a table that was copied from a chat or a wiki
    refuse_above(MAX_ROWS, text.count("\n"), "rows", file)
    top = list(islice(io.StringIO(text), HEADER_SEARCH_ROWS))

    def names_found(delimiter: str) -> int:
        rows = (line.split(delimiter, MAX_COLUMNS)[:MAX_COLUMNS] for line in top)
        return max((count_known(row, known_names) for row in rows), default=0)

    delimiter = max(DELIMITERS, key=names_found)
    return Grid(frame_of_rows(_records(text, delimiter), file), delimiter)


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    """Polars' own CSV reader cannot tell a short row from one with blank cells, nor name the row of an open quote."""
    text = re.sub(f'" +(?=[{delimiter}\n]|$)', '"', text)
    row = 0
    try:
        for record in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True):
            row += 1
            yield record
    except csv.Error:
        message = "A quotation mark here is not closed at the end of its cell, or the cell is far too long."
        raise UnreadableError(message, MEND_QUOTES, row + 1) from None
