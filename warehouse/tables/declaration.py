"""How a table is declared. Parsing, validation, DDL, comments and the data dictionary all derive from this."""

from dataclasses import dataclass
from enum import Enum

import polars as pl


class Kind(Enum):
    """What a column holds."""

    TEXT = "text"
    INTEGER = "whole number"
    NUMBER = "number"
    FLAG = "true or false"
    CLOCK = "time of day"
    MINUTES = "minutes"
    LIST = "list"
    DAYS = "days"
    TIMESTAMP = "timestamp"

    @property
    def dtype(self) -> pl.DataType:
        return _DTYPES[self]


_DTYPES: dict[Kind, pl.DataType] = {
    Kind.TEXT: pl.String(),
    Kind.INTEGER: pl.Int64(),
    Kind.NUMBER: pl.Float64(),
    Kind.FLAG: pl.Boolean(),
    Kind.CLOCK: pl.Int64(),
    Kind.MINUTES: pl.Int64(),
    Kind.LIST: pl.List(pl.String()),
    Kind.DAYS: pl.List(pl.Int64()),
    Kind.TIMESTAMP: pl.Datetime("us"),
}


@dataclass(frozen=True)
class Column:
    """One column. `references` is `table.column`; in a list it applies to each item.

    `choices` are the only words that a text may be, in lower case.
    """

    name: str
    kind: Kind
    description: str
    required: bool = False
    default: bool | float | None = None
    minimum: float | None = None
    maximum: float | None = None
    references: str | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """One table. `grain` completes "One row per", and `key` names the columns that are unique together."""

    name: str
    grain: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]

    @property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: column.kind.dtype for column in self.columns})

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]
