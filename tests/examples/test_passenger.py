"""The morning peak takes six units out of Hillside before the first train arrives, and Hillside holds three."""

import pytest

import railplan
from railplan.examples import write_example
from tests.cli.running import edit


@pytest.fixture
def line(tmp_path):
    write_example("passenger", tmp_path)
    return tmp_path


def empty_moves(plan):
    return set(plan["movements"].filter(kind="light").select("origin", "destination").rows())


def test_capacity_changes_where_the_units_sleep(line):
    as_given = railplan.solve(line)
    assert {("HIL", "QUA"), ("QUA", "HIL")} <= empty_moves(as_given)

    edit(line / "station_capacity.csv", "QUA,4", "QUA,0")
    sidings_closed = railplan.solve(line)
    assert ("HAR", "HIL") in empty_moves(sidings_closed)
    assert ("HIL", "QUA") not in empty_moves(sidings_closed)

    (line / "station_capacity.csv").unlink()
    unlimited = railplan.solve(line)
    assert not empty_moves(unlimited)
    assert unlimited.figures["fleet_cost"] < as_given.figures["fleet_cost"] < sidings_closed.figures["fleet_cost"]


def test_the_sidings_are_of_no_use_if_they_close_before_the_units_can_leave(line):
    edit(line / "station_capacity.csv", "07:00", "05:00")
    assert ("HIL", "QUA") not in empty_moves(railplan.solve(line))


def test_the_peak_trains_from_and_to_moor_gain_and_lose_a_unit_at_hillside(line):
    plan = railplan.solve(line)
    units = dict(plan["positions"].join(plan["movements"], on="movement_id").group_by("train_id").len().rows())
    assert [units[train_id] for train_id in ("M01", "U04", "D12", "N02")] == [1, 2, 2, 1]
