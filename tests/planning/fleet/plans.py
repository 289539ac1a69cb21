"""Plan a small extract's fleet, and pass the result through the audit."""

from collections import Counter
from dataclasses import dataclass

import polars as pl
import pytest

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.parallel import map_in_turn
from railplan.flows.fleet import fleet_plans
from railplan.warehouse.audit import audit
from tests.small_extracts import make_extract, train

DAILY = {"cycle_days": 1}


@dataclass
class Plan:
    tables: dict
    figures: dict
    stages: dict
    assumes: tuple

    def __getitem__(self, figure):
        return self.figures[figure]

    def rows(self, table):
        return self.tables[table].join(self.tables["movements"], on="movement_id").to_dicts()

    def active(self, train_id, day=1):
        return self._units(train_id, day, "active_units")

    def idle(self, train_id, day=1):
        return self._units(train_id, day, "deadhead_units")

    @property
    def light_moves(self):
        moves = self.tables["movements"].filter(pl.col("kind") == "light").sort("departure_minute")
        return moves.select("origin", "destination").rows()

    @property
    def shifts(self):
        runs = self.tables["movements"].filter(pl.col("kind") == "train")
        return {(row["train_id"], row["day"]): row["shift_minutes"] for row in runs.to_dicts()}

    def stops(self, kind):
        return Counter(row["destination"] for row in self.rows("rotation_legs") if row[kind])

    def _units(self, train_id, day, column):
        rows = (row for row in self.rows("assignments") if (row["train_id"], row["day"]) == (train_id, day))
        return {row["type_id"]: row[column] for row in rows if row[column]}


def plan_of(extract, audited=True, seconds=None, **options):
    results = next(fleet_plans(extract, Deadline.after(seconds), map_in_turn, **options))
    tables = {name: table for result in results for name, table in result.tables.items()}
    figures = {name: figure for result in results for name, figure in result.figures.items()}
    if audited:
        audit(extract, tables, figures)
    return Plan(tables, figures, {result.stage: result for result in results}, results[-1].bound_assumes)


def plan(settings=None, **tables):
    return plan_of(make_extract(settings, **tables))


def refusal(settings=None, **tables):
    with pytest.raises(NoPlanError) as caught:
        plan_of(make_extract(settings, **tables))
    return caught.value


def daily(**sections):
    return DAILY | sections


def unit(type_id="L", per_day=100, **more):
    return {"type_id": type_id, "ownership_cost_per_week": 7 * per_day, **more}


def station(station_id, **more):
    return {"station_id": station_id, **more}


def consists(**units_by_name):
    return [
        {"consist_id": name, "type_id": type_id, "units": count}
        for name, units in units_by_name.items()
        for type_id, count in units.items()
    ]


def shuttle(out=None, back=None):
    """A train from A to B in the morning and one back in the afternoon, an hour each."""
    return [train("out", "A", "B", "08:00", 60, **(out or {})), train("back", "B", "A", "14:00", 60, **(back or {}))]
