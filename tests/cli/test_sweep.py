import polars as pl

import railplan
from railplan.warehouse.store import Warehouse

SWEEP = ("sweep", "shuttle", "--direct")
IN_TURN = ("--set", "operations.workers=1")


def test_each_point_is_a_scenario_and_a_second_sweep_plans_only_the_new_ones(railplan_command, planned):
    connection = ("--name", "turns", "--out", "turns.csv", "--vary")
    assert railplan_command(*SWEEP, *connection, "stations.min_connection_minutes=10,30").status == 0
    assert pl.read_csv("turns.csv")["units"].to_list() == [2, 3]
    assert railplan.load(scenario="turns-1").extract["stations"]["min_connection_minutes"].max() == 10
    assert railplan.load().plan_id == 1

    finished = railplan_command(*SWEEP, *connection, "stations.min_connection_minutes=10,30,90")
    assert "1 of 3 points" in finished.err
    assert pl.read_csv("turns.csv").select("plan_id", "units").rows() == [(2, 2), (3, 3), (4, 4)]


def test_a_point_without_a_plan_is_listed_with_its_cause(railplan_command, planned):
    status, out, _ = railplan_command(*SWEEP, *IN_TURN, "--vary", "fleet.count=2,3")
    assert status == 0
    assert "fleet.count=2: No valid plan" in out
    assert Warehouse("plans.duckdb").sweep_comparison("fleet-count")["units"].to_list() == [None, 3]
    assert railplan_command(*SWEEP, "--vary", "fleet.count=1").status == 3


def test_a_point_with_range_violations_is_counted_but_never_current(railplan_command, planned):
    assert railplan_command(*SWEEP, "--name", "range", "--vary", "routing.service_range=150").status == 0
    warehouse = Warehouse("plans.duckdb")
    assert warehouse.sweep_comparison("range")["range_violations"].item() > 0
    assert warehouse.current("range-1") is None


def test_points_that_differ_in_crews_alone_share_a_fleet_plan(railplan_command, planned):
    railplan_command(*SWEEP, *IN_TURN, "--name", "pay", "--vary", "crew_pools.wage_per_hour*=1,2")
    low, high = railplan.load(scenario="pay-1"), railplan.load(scenario="pay-2")
    assert "reused" in high["stages"]["status"] and "reused" not in low["stages"]["status"]
    assert high.figures["crew_cost"] > low.figures["crew_cost"]


def test_one_bad_value_stops_the_study_before_any_solving(railplan_command, planned):
    status, _, err = railplan_command(*SWEEP, "--vary", "retiming.window_minutes=15,9000")
    assert status == 2
    assert "9000" in err
    assert Warehouse("plans.duckdb").versions().height == 1
