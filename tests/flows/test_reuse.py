from dataclasses import replace

import polars as pl

from railplan.extracts.reading import read_extract
from railplan.flows.reuse import HeadStart, head_start
from railplan.warehouse.store import Warehouse


def test_another_railway_in_the_same_warehouse_gets_no_baseline(planned):
    current = Warehouse("plans.duckdb").load()
    trains = current.extract["trains"].with_columns(train_id="other " + pl.col("train_id"))
    start = head_start(replace(current.extract, tables={**current.extract.tables, "trains": trains}), current)
    assert (start.fleet, start.baseline) == (None, None)


def test_the_change_penalty_is_the_one_fleet_setting_that_keeps_the_baseline(planned):
    current = Warehouse("plans.duckdb").load()
    for setting, keeps in (("assignment.change_penalty=5", True), ("routing.fuel_range=400", False)):
        start = head_start(read_extract(planned / "shuttle", [setting]).extract, current)
        assert (start.fleet, start.baseline is not None) == (None, keeps)


def test_a_new_seed_takes_nothing_from_the_current_version(planned):
    assert (
        head_start(read_extract(planned / "shuttle", ["seed=1"]).extract, Warehouse("plans.duckdb").load())
        == HeadStart()
    )
