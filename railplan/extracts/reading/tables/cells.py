"""Turns a table's text into typed columns. Each distinct text is parsed once, and Polars spreads the results."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK
from railplan.core.settings import Settings
from railplan.extracts.reading.files.header import Body
from railplan.extracts.reading.findings import ReadingFindings, UnreadableError
from railplan.extracts.reading.parsers.days import is_mask, parse_days, parse_weekdays
from railplan.extracts.reading.parsers.numbers import (
    DECIMAL_MARKS,
    decimal_mark_shown,
    is_ambiguous,
    parse_flag,
    parse_number,
    parse_whole_number,
)
from railplan.extracts.reading.parsers.times import parse_clock, parse_duration, parse_stored_clock
from railplan.warehouse.tables.declaration import Column, Kind

Parser = Callable[[str], object]

NUMBER_PARSERS: dict[Kind, Callable[[str, str | None], float]] = {
    Kind.NUMBER: parse_number,
    Kind.INTEGER: parse_whole_number,
    Kind.MINUTES: parse_duration,
}
BLANK_WORDS = ("-", "–", "—", "na", "n/a", "nan", "null", "none", "\\n")
SPREADSHEET_ERROR = r"^#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|UNCALCULATED)!|NAME\?)$"


@dataclass(frozen=True)
class CellReader:
    """Reads the columns of one table. A cell that cannot be read is reported and becomes null."""

    body: Body
    columns: Sequence[Column]
    settings: Settings
    findings: ReadingFindings

    def typed(self, column: Column) -> pl.Series:
        """The column with its blanks filled in as declared."""
        blanks = {Kind.LIST: [], Kind.DAYS: list(range(1, self.settings.cycle_days + 1))}
        blank = pl.Series(column.name, [blanks.get(column.kind, column.default)], column.kind.dtype)
        filled = blank.new_from_index(0, self.body.cells.height)
        if column.name not in self.body.cells:
            return filled
        texts = self.texts(column.name)
        if column.choices:
            return self.parsed(texts, partial(_parse_choice, column.choices), column.kind.dtype)
        if column.kind is Kind.TEXT:
            self._report(column.name, dict.fromkeys(texts.filter(texts.str.contains(SPREADSHEET_ERROR)), _no_value()))
            return texts
        # In a list or a set of days, `none` does not mean what a blank does.
        if column.kind not in (Kind.LIST, Kind.DAYS, Kind.FLAG) and not column.required:
            texts = self._without_blank_words(texts)
        parser = self._parser(column, texts.drop_nulls().unique().to_list())
        if column.kind in (Kind.CLOCK, Kind.MINUTES):
            values = self._whole_minutes(self.parsed(texts, parser, pl.Float64()))
        else:
            values = self.parsed(texts, parser, column.kind.dtype)
        return filled.zip_with(texts.is_null(), values)

    def texts(self, name: str) -> pl.Series:
        cells = self.body.cells
        return cells[name] if name in cells else pl.Series(name, dtype=pl.String).clear(cells.height)

    def parsed(self, texts: pl.Series, parser: Parser, dtype: pl.DataType) -> pl.Series:
        distinct, faults = texts.drop_nulls().unique(), {}
        values: list[object] = []
        for text in distinct:
            try:
                values.append(parser(text))
            except UnreadableError as fault:
                values.append(None)
                faults[text] = _no_value() if re.match(SPREADSHEET_ERROR, text) else fault
        self._report(texts.name, faults)
        lookup = pl.DataFrame({"text": distinct, "value": pl.Series(values, dtype=dtype)})
        return texts.to_frame("text").join(lookup, "text", "left", maintain_order="left")["value"].alias(texts.name)

    def _report(self, name: str, faults: dict[str, UnreadableError]) -> None:
        if faults:
            for row, text in self.body.cells.select("source_row", name).filter(pl.col(name).is_in(list(faults))).rows():
                self.findings.add(self.body.origin.problem(faults[text].message, faults[text].remedy, row, name, text))

    def _warn(self, name: str, message: str) -> None:
        self.findings.warn(f"{self.body.origin.file}, column {self.body.origin.headers[name]}", message)

    def _without_blank_words(self, texts: pl.Series) -> pl.Series:
        is_blank = texts.str.to_lowercase().is_in(BLANK_WORDS).fill_null(False)
        rows = self.body.cells["source_row"].filter(is_blank)
        if not rows.is_empty():
            word = texts.filter(is_blank)[0]
            self._warn(texts.name, f"Cells such as {word} were read as blank: {len(rows)}, first row {rows[0]}.")
        return texts.set(is_blank, None)

    def _parser(self, column: Column, texts: Collection[str]) -> Parser:
        stored = self.body.grid.stored_numbers
        if column.kind in NUMBER_PARSERS:
            parse, mark = NUMBER_PARSERS[column.kind], self._decimal_mark(column.name, set(texts) - stored)
            return lambda text: parse(text, "." if text in stored else mark)
        if column.kind is Kind.CLOCK:
            packed = any(re.fullmatch(r"\d{3,4}", text) for text in texts)
            return lambda text: (
                parse_stored_clock(text, packed)
                if text in stored or re.fullmatch("[0-9]+", text)
                else parse_clock(text)
            )
        if column.kind is Kind.DAYS:
            self._warn_of_weekdays_in_one_day(column.name, texts)
            among_masks = any(is_mask(text) and text.isdigit() for text in texts)
            return partial(parse_days, cycle_days=self.settings.cycle_days, among_masks=among_masks)
        return parse_flag if column.kind is Kind.FLAG else _parse_list

    @cached_property
    def _marks_in_file(self) -> set[str]:
        numeric = (self.texts(column.name) for column in self.columns if column.kind in NUMBER_PARSERS)
        texts = {text for column in numeric for text in column.drop_nulls().unique()}
        return decimal_mark_shown(texts - self.body.grid.stored_numbers)

    def _decimal_mark(self, name: str, texts: Collection[str]) -> str | None:
        """How to read 1.234 and 1,234: as the column shows, or the file, or the setting. CSV defaults to a point."""
        ambiguous = sorted(filter(is_ambiguous, texts))
        if not ambiguous:
            return None
        marks = decimal_mark_shown(texts) or self._marks_in_file
        if len(marks) == 1:
            return next(iter(marks))
        if self.settings.reading.decimal_mark is not None:
            return DECIMAL_MARKS[self.settings.reading.decimal_mark]
        if marks or self.body.grid.delimiter != ",":
            return None
        if grouped := next((text for text in ambiguous if "," in text), None):
            self._warn(name, f"{grouped} was read as {grouped.replace(',', '')}. Wrong? Set reading.decimal_mark.")
        return "."

    def _whole_minutes(self, minutes: pl.Series) -> pl.Series:
        rows = self.body.cells["source_row"].filter(minutes != minutes.floor())
        if not rows.is_empty():
            self._warn(
                minutes.name, f"Times with seconds were rounded to the minute: {len(rows)}, first row {rows[0]}."
            )
        return (minutes + 0.5).floor().cast(pl.Int64)

    def _warn_of_weekdays_in_one_day(self, name: str, texts: Collection[str]) -> None:
        if self.settings.cycle_days == 1:
            for text in sorted(texts):
                weekdays = parse_weekdays(text, 1)
                if 1 in weekdays and len(weekdays) < DAYS_PER_WEEK:
                    self._warn(name, f"With cycle_days = 1, {text} is planned as daily.")


def _parse_choice(choices: Sequence[str], text: str) -> str:
    if text.casefold() not in choices:
        raise UnreadableError(f"This is not {' or '.join(choices)}.", "Write one of these, or leave the cell blank.")
    return text.casefold()


def _parse_list(text: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r"[^ ,;|]+", text)))


def _no_value() -> UnreadableError:
    return UnreadableError("The cell's formula has no value.", "Mend or recalculate it in the spreadsheet, and save.")
