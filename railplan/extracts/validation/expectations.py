"""The expectations that follow from the tables' declarations: required cells, ranges, keys and references.

Great Expectations has a fixed cost for each expectation, so the cells of all columns that share a rule
are stacked and checked together. That makes about fifteen expectations in place of well over a hundred.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice

import polars as pl

from railplan.core.clock import MINUTES_PER_DAY
from railplan.extracts.reading import Reading
from railplan.extracts.reading.names import nearest
from railplan.extracts.validation.engine import ENGINE
from railplan.extracts.validation.fault import Fault, shown
from railplan.warehouse.tables import INPUT_TABLES
from railplan.warehouse.tables.declaration import Column, Kind, Table

LARGEST = {Kind.MINUTES: 366 * MINUTES_PER_DAY, Kind.INTEGER: 10**9}
MOST_SUGGESTIONS = 10
UNIQUE = "ExpectColumnValuesToBeUnique"


@dataclass(frozen=True)
class Check:
    """One expectation on stacked cells (table, column, row, value), and the words for those that fail it."""

    expectation: str
    arguments: Mapping[str, object]
    cells: pl.DataFrame
    explain: Callable[[pl.DataFrame], Iterator[Fault]]

    def values(self) -> pl.Series:
        """Unless the rule is about repeats, each value needs checking only once."""
        return self.cells["value"] if self.expectation == UNIQUE else self.cells["value"].unique()


def declared_faults(reading: Reading) -> Iterator[Fault]:
    checks = [*_required(reading), *_ranges(reading), *_keys(reading), *_references(reading)]
    values = [check.values() for check in checks]
    questions = [
        {"expectation": check.expectation, "arguments": check.arguments, "values": asked.to_list()}
        for check, asked in zip(checks, values, strict=True)
    ]
    for check, asked, positions in zip(checks, values, ENGINE.run(questions), strict=True):
        if positions:
            failed = pl.col("value").is_in(asked.gather(positions).implode(), nulls_equal=True)
            yield from check.explain(check.cells.filter(failed))


def _columns(reading: Reading) -> Iterator[tuple[Table, Column]]:
    for name, table in INPUT_TABLES.items():
        if reading.extract.has(name):
            yield from ((table, column) for column in table.columns if f"{name}.{column.name}" not in reading.unread)


def _cells(frame: pl.DataFrame, table: Table, column: str, value: pl.Expr) -> pl.DataFrame:
    return frame.select(table=pl.lit(table.name), column=pl.lit(column), row="source_row", value=value)


def _required(reading: Reading) -> Iterator[Check]:
    def explain(blanks: pl.DataFrame) -> Iterator[Fault]:
        for table, column, row, _ in blanks.rows():
            yield Fault(table, row, column, None, "This cell is required.", "Fill it in, or remove the row.")

    cells = [
        _cells(reading.extract[table.name], table, column.name, pl.when(pl.col(column.name).is_not_null()).then(1))
        for table, column in _columns(reading)
        if column.required
    ]
    if cells:
        yield Check("ExpectColumnValuesToNotBeNull", {}, pl.concat(cells), explain)


def _ranges(reading: Reading) -> Iterator[Check]:
    stacks = defaultdict(list)
    for table, column in _columns(reading):
        maximum = LARGEST.get(column.kind) if column.maximum is None else column.maximum
        minimum = -LARGEST[column.kind] if column.minimum is None and column.kind in LARGEST else column.minimum
        if (minimum, maximum) != (None, None):
            given = reading.extract[table.name].drop_nulls(column.name)
            stacks[minimum, maximum].append(_cells(given, table, column.name, pl.col(column.name).cast(pl.Float64)))
    for (minimum, maximum), cells in stacks.items():
        if not (stack := pl.concat(cells)).is_empty():
            arguments = {"min_value": minimum, "max_value": maximum}
            yield Check("ExpectColumnValuesToBeBetween", arguments, stack, partial(_out_of_range, minimum, maximum))


def _out_of_range(minimum: float | None, maximum: float | None, cells: pl.DataFrame) -> Iterator[Fault]:
    for table, column, row, value in cells.rows():
        if minimum is not None and value < minimum:
            yield Fault(table, row, column, shown(value), "This is too small.", f"Give at least {shown(minimum)}.")
        else:
            yield Fault(table, row, column, shown(value), "This is too large.", f"Give at most {shown(maximum)}.")


def _keys(reading: Reading) -> Iterator[Check]:
    cells = []
    for name, table in INPUT_TABLES.items():
        if table.key and not (keyed := reading.extract[name].drop_nulls(table.key)).is_empty():
            parts = [pl.col(column).cast(pl.String) for column in table.key]
            cells.append(_cells(keyed, table, table.key[0], pl.concat_str(pl.lit(name), *parts, separator="\n")))
    if cells:
        yield Check(UNIQUE, {}, pl.concat(cells), _repeated)


def _repeated(cells: pl.DataFrame) -> Iterator[Fault]:
    later = cells.with_columns(first=pl.col("row").first().over("value")).filter(~pl.col("value").is_first_distinct())
    for table, column, row, key, first_row in later.rows():
        message = f"Row {first_row} has the same {' and '.join(INPUT_TABLES[table].key)}."
        yield Fault(table, row, column, key.split("\n")[1], message, "Remove one of the rows, or make them differ.")


def _references(reading: Reading) -> Iterator[Check]:
    stacks = defaultdict(list)
    for table, column in _columns(reading):
        if column.references is not None:
            cells = _cells(reading.extract[table.name], table, column.name, pl.col(column.name))
            stacks[column.references].append(
                (cells.explode("value") if column.kind is Kind.LIST else cells).drop_nulls()
            )
    for target, stack in stacks.items():
        target_table, target_column = target.split(".")
        # A table that is missing altogether is one fault, or none if its stage is not wanted.
        if reading.extract.has(target_table) and target not in reading.unread:
            known = reading.extract[target_table][target_column].drop_nulls().unique().sort().to_list()
            if not (cells := pl.concat(stack)).is_empty():
                explain = partial(_unknown, target_table, target_column, known)
                yield Check("ExpectColumnValuesToBeInSet", {"value_set": known}, cells, explain)


def _unknown(target_table: str, target_column: str, known: list[str], cells: pl.DataFrame) -> Iterator[Fault]:
    hints = {
        value: _hint(value, known) for value in islice(cells["value"].unique(maintain_order=True), MOST_SUGGESTIONS)
    }
    for table, column, row, value in cells.rows():
        remedy = hints.get(value) or f"Correct it, or add it to {target_table}."
        yield Fault(table, row, column, value, f"The table {target_table} has no such {target_column}.", remedy)


def _hint(value: str, known: list[str]) -> str | None:
    for other in known:
        if value.lstrip("0").removesuffix(".0") == other.lstrip("0").removesuffix(".0"):
            return f"Did you mean {other}? Format ids as text, so that a spreadsheet leaves them as they are."
        if value in other.split(" "):
            return f"Did you mean {other}? Spaces separate the items of a list, so an id used in one can have none."
    return f"Did you mean {meant}?" if (meant := nearest(value, known)) else None
