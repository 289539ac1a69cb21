"""An extract after reading: typed tables and settings."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from railplan.core.hook import ConstraintFunction
from railplan.core.settings import Settings


@dataclass(frozen=True)
class Extract:
    """The input of a plan.

    `tables` holds every declared input table, empty where the extract has none, with every declared column and
    defaults filled in. Clock times are minutes after midnight, `days` are day numbers of the cycle from 1, blank
    lists are empty, and `source_row` is the row in the user's file.
    """

    tables: Mapping[str, pl.DataFrame]
    settings: Settings
    constraints: ConstraintFunction | None = None
    """Only ever what the caller named. It is not stored, since a warehouse is data too."""

    def __getitem__(self, table: str) -> pl.DataFrame:
        return self.tables[table]

    def has(self, table: str) -> bool:
        """Whether the table has any rows."""
        return not self.tables[table].is_empty()
