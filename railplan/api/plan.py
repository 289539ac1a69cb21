"""A plan as the API returns it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from railplan.core.extract import Extract
from railplan.warehouse.records import assumptions_in


@dataclass(frozen=True, eq=False)
class Plan:
    """An audited plan. `plan["movements"]` is one of its tables, which is empty if its stage did not run.

    `figures` are the numbers of the `summary` table that are not blank. `plan_id` is None unless it is published.
    """

    figures: Mapping[str, float]
    tables: Mapping[str, pl.DataFrame] = field(repr=False)
    extract: Extract = field(repr=False)
    plan_id: int | None = None

    def __getitem__(self, table: str) -> pl.DataFrame:
        return self.tables[table]

    @property
    def bound_assumes(self) -> tuple[str, ...]:
        """What `lower_bound` and `gap` take for granted; empty if they hold for every valid plan."""
        return assumptions_in(self.tables["summary"])
