"""What the report shows of a version, read from one state of the warehouse."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from railplan.core.scenario import BASE_SCENARIO
from railplan.core.settings import Settings
from railplan.sql import read_folder
from railplan.warehouse.engine import fetch
from railplan.warehouse.records import StoredPlan
from railplan.warehouse.store import Warehouse
from railplan.warehouse.store.diff import Diff
from railplan.warehouse.tables.run_records import FIGURES


@dataclass(frozen=True)
class Content:
    """`tables` has the result of each query in sql/report, and `sweeps`. `changes` is None without a parent."""

    plan: StoredPlan
    changes: Diff | None
    tables: Mapping[str, pl.DataFrame]

    @property
    def settings(self) -> Settings:
        return self.plan.extract.settings

    @property
    def has_map(self) -> bool:
        placed = self.tables["stations"].drop_nulls(["latitude", "longitude"])["station_id"].to_list()
        return any(
            self.tables["lanes"]
            .select(pl.col("station_a").is_in(placed) & pl.col("station_b").is_in(placed))
            .to_series()
        )

    def chart_data(self) -> dict[str, Any]:
        """What the scripts draw from. Tables go column by column, which makes the file far smaller."""
        start_date = self.settings.start_date
        return {
            "cycle_minutes": self.settings.cycle_minutes,
            "crew_horizon_minutes": self.settings.crew_horizon_minutes,
            "start_date": start_date and start_date.isoformat(),
            "distance_unit": self.settings.distance_unit,
            "figures": list(FIGURES),
            "tables": {name: frame.to_dict(as_series=False) for name, frame in self.tables.items()},
        }


def gather(warehouse: Warehouse, plan_id: int | None, scenario: str) -> Content:
    if plan_id is None and scenario == BASE_SCENARIO and warehouse.current() is None:
        # A warehouse with only a sweep in it still has curves to show.
        plan_id = warehouse.query("SELECT min(plan_id) FROM sweep_points").item()
    plan = warehouse.load(plan_id, scenario)
    version = plan.version
    with warehouse.reading() as connection:
        tables = {name: fetch(connection, query, [version.plan_id]) for name, query in read_folder("report").items()}
        tables["sweeps"] = fetch(connection, "FROM sweep_comparison ORDER BY study, seq")
        has_parent = len(fetch(connection, "FROM versions WHERE plan_id = ?", [version.parent_id]))
    return Content(plan, warehouse.diff(new_id=version.plan_id) if has_parent else None, tables)
