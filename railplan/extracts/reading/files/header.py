"""Finds a table's header, and matches its names to the declared columns."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import product

import polars as pl

from railplan.extracts.reading.files.grid import Grid
from railplan.extracts.reading.findings import Origin, ReadingFindings, UnreadableError, problem
from railplan.extracts.reading.names import nearest, simplified
from railplan.extracts.reading.parsers.numbers import number_readings

HEADER_SEARCH_ROWS = 50
MOST_CELLS_IN_A_TITLE = 2
TOTAL_WORDS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")


@dataclass(frozen=True)
class Body:
    """The rows under a header: `source_row` and the text of each known column, null where blank."""

    cells: pl.DataFrame
    origin: Origin
    grid: Grid


def count_known(cells: Iterable[str | None], known_names: Collection[str]) -> int:
    return len({simplified(cell) for cell in cells if cell} & set(map(simplified, known_names)))


def read_body(
    grid: Grid, file: str, names: Mapping[str, str], ignored: Collection[str], findings: ReadingFindings
) -> Body:
    """`names` gives, for each column that the table may have, the name to look for in the header."""
    numbered = grid.cells.with_columns(source_row=pl.int_range(1, pl.len() + 1, dtype=pl.Int64))
    rows = numbered.filter(_filled_cells(grid) > 0) if grid.cells.width else numbered
    if rows.is_empty():
        findings.warn(file, "It is empty.")
        return Body(rows.select("source_row"), Origin(file), grid)
    header_index = _find_header(rows.drop("source_row"), names.values())
    for row in rows.head(header_index).filter(_filled_cells(grid) > MOST_CELLS_IN_A_TITLE)["source_row"]:
        findings.warn(file, f"Row {row} is above the header, and was taken for a title.")
    header = {place: name or "" for place, name in rows.drop("source_row").row(header_index, named=True).items()}
    repeats_header = pl.all_horizontal(pl.col(place).fill_null("") == name for place, name in header.items())
    below = _without_total(rows.slice(header_index + 1).filter(~repeats_header), file, findings)
    places = _match_columns(header, rows["source_row"][header_index], file, names, ignored, findings)
    _check_row_lengths(below, header, file, grid.delimiter, findings)
    cells = below.select("source_row", *(pl.col(place).replace("", None).alias(name) for name, place in places.items()))
    return Body(cells, Origin(file, {name: header[place] for name, place in places.items()}), grid)


def _filled_cells(grid: Grid) -> pl.Expr:
    return pl.sum_horizontal(pl.col(grid.cells.columns).fill_null("") != "")


def _find_header(rows: pl.DataFrame, names: Collection[str]) -> int:
    """The first row with most known names; the widest of them, in case a title is a column's name too."""
    scores = [(count_known(row, names), sum(map(bool, row))) for row in rows.head(HEADER_SEARCH_ROWS).iter_rows()]
    if max(scores)[0] == 0:
        remedy = f"Add one with names such as {', '.join(list(names)[:4])}, or map yours under reading.columns."
        widest = max(rows.head(HEADER_SEARCH_ROWS).iter_rows(), key=lambda row: sum(map(bool, row)))
        raise UnreadableError("No header row was found.", remedy, value=", ".join(filter(None, widest)))
    return scores.index(max(scores))


def _without_total(rows: pl.DataFrame, file: str, findings: ReadingFindings) -> pl.DataFrame:
    """Drop a last row that is called a total and has a column's sum; a station may be called Total too."""
    cells = rows.drop("source_row")
    if rows.height < 2 or simplified(next(filter(None, cells.row(-1)))) not in TOTAL_WORDS:
        return rows
    for column, mark in product(cells, ".,"):
        *parts, total = (number_readings(text or "").get(mark, 0) for text in column)
        if total and math.isclose(sum(parts), total, rel_tol=1e-3):
            findings.warn(file, f"Row {rows['source_row'][-1]} holds totals, and was not read.")
            return rows.head(-1)
    return rows


def _match_columns(
    header: Mapping[str, str],
    row: int,
    file: str,
    names: Mapping[str, str],
    ignored: Collection[str],
    findings: ReadingFindings,
) -> dict[str, str]:
    columns = {simplified(name): column for column, name in names.items()}
    columns |= {simplified(name): column for column, name in names.items() if name != column}  # a mapping comes first
    places: dict[str, str] = {}
    unknown = []
    for place, name in header.items():
        if not name or simplified(name) in map(simplified, ignored):
            continue
        column = columns.get(simplified(name))
        if column in places:
            findings.add(problem(file, "This column is there twice.", "Remove or rename one of the two.", row, name))
        elif column is not None:
            places[column] = place
        else:
            unknown.append(name)
    absent = [name for column, name in names.items() if column not in places]
    for name in unknown:
        if meant := nearest(name, absent):
            remedy = f"Did you mean {meant}? Rename it, map it under reading.columns, or list it under reading.ignore."
            findings.add(problem(file, "No column has this name.", remedy, row, name))
        else:
            hint = f" Did you mean {meant}, which is there too?" if (meant := nearest(name, names.values())) else ""
            findings.warn(file, f"The column {name} is not known, and was not read.{hint}")
    return places


def _check_row_lengths(
    rows: pl.DataFrame, header: Mapping[str, str], file: str, delimiter: str | None, findings: ReadingFindings
) -> None:
    """In a text file, a row that is too long has had its cells pushed into the wrong columns."""
    last_named = max(int(place) for place, name in header.items() if name)
    for place in (place for place, name in header.items() if not name):
        strays = rows.filter(pl.col(place) != "").select("source_row", place)
        if delimiter is not None and int(place) > last_named:
            remedy = f"Put quotation marks around a cell that contains {delimiter!r}, or name the column."
            message = "The row has more cells than the header."
            findings.add(*(problem(file, message, remedy, row, value=value) for row, value in strays.iter_rows()))
        elif not strays.is_empty():
            findings.warn(file, f"Column {int(place) + 1} has no name, and was not read.")
    short = rows.filter(pl.col(str(last_named)).is_null())["source_row"]
    if delimiter is not None and not short.is_empty():
        findings.warn(file, f"Rows with fewer cells than the header end in blanks: {len(short)}, first row {short[0]}.")
