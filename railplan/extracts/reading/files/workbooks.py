"""Reads the sheets of an xlsx workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import repeat
from typing import Any

from railplan.core.errors import InputError
from railplan.extracts.reading.files.archives import open_archive, read_member
from railplan.extracts.reading.files.grid import Grid, frame_of_rows, text_of_value
from railplan.extracts.reading.findings import problem
from railplan.extracts.reading.limits import MAX_CELLS, MAX_ROWS, refuse_above

UNCALCULATED = "#UNCALCULATED!"
DAY_ZERO = datetime(1899, 12, 31)
MERGED_RANGE = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z0-9:]+)"')
FORMULA_WITHOUT_VALUE = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


class Workbook:
    """Cells are read as the spreadsheet shows them: merged cells repeat downwards, and 7 formatted `000` is 007."""

    def __init__(self, data: bytes, file: str) -> None:
        import openpyxl  # slow to load, and most extracts have no need of it
        from openpyxl.worksheet.cell_range import CellRange

        self._file = file
        archive, merged_cells, uncalculated = open_archive(data, file), 0, False
        with self._reading():
            for member in archive.infolist():
                if "worksheets/" in member.filename:
                    sheet = read_member(archive, member, file)
                    refuse_above(MAX_ROWS, sheet.count(b"</row>"), "rows in a sheet", file)
                    sizes = (CellRange(cells.decode()).size for cells in MERGED_RANGE.findall(sheet))
                    merged_cells += sum(size["rows"] * size["columns"] for size in sizes)
                    uncalculated |= bool(FORMULA_WITHOUT_VALUE.search(sheet))
            refuse_above(MAX_CELLS // 20, merged_cells, "merged cells", file)
            # Streaming is much leaner, but does not tell which cells are merged.
            self._streams = merged_cells == 0
            self._values = openpyxl.load_workbook(io.BytesIO(data), read_only=self._streams, data_only=True)
            self._formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if uncalculated else None

    @property
    def sheet_names(self) -> list[str]:
        return [sheet.title for sheet in self._values.worksheets]

    def is_blank(self, sheet_name: str) -> bool:
        with self._reading():
            return not any(self._rows(sheet_name, set()))

    def grid(self, sheet_name: str, label: str) -> Grid:
        numbers: set[str] = set()
        with self._reading():
            cells = frame_of_rows(self._rows(sheet_name, numbers), label)
        return Grid(cells, stored_numbers=frozenset(numbers))

    def _rows(self, sheet_name: str, numbers: set[str]) -> Iterator[list[str]]:
        sheet: Any = self._values[sheet_name]
        if self._streams:
            sheet.reset_dimensions()  # many programs write a wrong size, which would cut the sheet short
        else:
            _repeat_merged_cells(sheet)
        blank_rows = 0
        for cells, formulas in zip(sheet.iter_rows(), self._formula_columns(sheet_name), strict=False):
            row = [_text_of_cell(cell, column in formulas, numbers) for column, cell in enumerate(cells)]
            while row and not row[-1]:
                row.pop()
            if row:
                yield from repeat([], blank_rows)
                yield row
            blank_rows = 0 if row else blank_rows + 1

    def _formula_columns(self, sheet_name: str) -> Iterator[set[int]]:
        if self._formulas is not None:
            sheet: Any = self._formulas[sheet_name]
            sheet.reset_dimensions()
            for cells in sheet.iter_rows():
                yield {column for column, cell in enumerate(cells) if cell.data_type == "f"}
        yield from repeat(set())

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """openpyxl warns about styles that it drops, and lets any error of its parsers through."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            remedy = "Open it in a spreadsheet program and save it again as xlsx."
            raise InputError([problem(self._file, "It is damaged, or not an xlsx workbook.", remedy)]) from error


def _repeat_merged_cells(sheet: Any) -> None:
    for merged in list(sheet.merged_cells.ranges):
        first = sheet.cell(merged.min_row, merged.min_col)
        sheet.unmerge_cells(merged.coord)
        for row in range(merged.min_row + 1, merged.max_row + 1):
            sheet.cell(row, merged.min_col, first.value).number_format = first.number_format


def _text_of_cell(cell: Any, is_formula: bool, numbers: set[str]) -> str:
    value = cell.value
    if value is None:
        return UNCALCULATED if is_formula and cell.data_type == "n" else ""
    if isinstance(value, datetime) and value.year <= 1900:
        return text_of_value(value - DAY_ZERO)  # a time of 24:00 or later
    text = text_of_value(value)
    if cell.data_type == "n":
        if text.isdigit() and re.fullmatch("00+", cell.number_format or ""):
            text = text.zfill(len(cell.number_format))
        numbers.add(text)
    return text
