import duckdb
import pytest

from railplan.core.errors import InputError
from railplan.warehouse.store import Warehouse
from tests.warehouse.plans import triangle
from tests.warehouse.through_plans import dropping


def test_rollback_and_forward_again(warehouse):
    assert warehouse.rollback().plan_id == 1
    assert warehouse.query("SELECT plan_id FROM latest.summary").rows() == [(1,)]
    with pytest.raises(InputError, match="first of its scenario"):
        warehouse.rollback()
    assert warehouse.rollback(2).is_current
    assert warehouse.versions()["is_current"].to_list() == [False, True]


def test_pruning_spares_the_current_version_frees_space_and_never_reuses_a_number(warehouse):
    with duckdb.connect(warehouse.path) as connection:
        connection.execute("CREATE TABLE notes AS SELECT 'mine' AS note")
    warehouse.rollback()
    size = warehouse.path.stat().st_size
    assert warehouse.prune(keep=1) == []
    assert warehouse.prune(keep=0, scenario="base") == [2]
    assert warehouse.path.stat().st_size < size
    assert [path.name for path in warehouse.parquet_folder(1).parent.iterdir()] == ["1"]
    assert warehouse.query("SELECT DISTINCT plan_id FROM all_plans.fleet_use").rows() == [(1,)]
    assert warehouse.query("FROM notes").rows() == [("mine",)]
    assert warehouse.query("FROM duckdb_columns() WHERE schema_name = 'latest' AND comment IS NULL").is_empty()
    version = triangle().publish(warehouse)
    assert (version.plan_id, version.parent_id) == (3, 1)
    assert warehouse.diff().tables["settings"]["setting"].to_list() == ["start_date"]


@pytest.mark.parametrize(
    ("action", "complaint"),
    [
        (lambda w: w.rollback(9), "no version 9"),
        (lambda w: w.load(scenario="other"), "'other' has no current version"),
        (lambda w: w.diff(9), "no version 9"),
        (lambda w: w.prune(-1), "0 or more"),
        (lambda w: w.prune(1, "other"), "no scenario 'other'"),
    ],
)
def test_a_wrong_request_changes_nothing(warehouse, action, complaint):
    before = warehouse.path.stat()
    with pytest.raises(InputError, match=complaint):
        action(warehouse)
    assert warehouse.path.stat().st_mtime_ns == before.st_mtime_ns


def test_diff_names_what_changed(published):
    diff = published.diff()
    tables = {name: frame.rows() for name, frame in diff.tables.items()}
    assert tables["trains"] == [("on", "changed", "later_minutes", None, "15")]
    assert tables["departures"] == [("on", 1, 600, 615)]
    assert tables["consists"] == [("on", 1, "1 big", "2 big")]
    assert ("fleet_cost", 2604, 2628, 24) in tables["figures"]
    assert ("retiming.same_every_day", "true", "false") in tables["settings"]
    assert ("transfers", 0, 1) in tables["inputs"]
    assert ("C", "on day 2", "light C to A day 2 22:00", "big", 2, 0) in tables["rotations"]
    assert ("C", "on day 2", "light C to A day 2 23:00", "big", 0, 2) in tables["rotations"]
    assert len(tables["rotations"]) == 4
    assert tables["crews"][0] == ("out day 1", "west", "A", "B", 360, None, "Ada", None, 0)
    assert {"Fleet cost: 2,604 → 2,628 (+24)", "Runs with another consist: 1 (train on)"} <= set(diff.lines())


def test_diff_finds_added_and_removed_trains(warehouse):
    triangle().edit("trains", 0, train_id="new").publish(warehouse)
    assert {"Trains added: 1 (new)", "Trains removed: 1 (out)"} <= set(warehouse.diff(1).lines())


def test_diff_finds_another_order_in_a_through_train(tmp_path):
    warehouse = Warehouse(tmp_path / "plans.duckdb")
    dropping("abx").publish(warehouse)
    dropping("xab").edit("continuations", 0, min_stop_minutes=1).claim(change_cost=8).publish(warehouse)
    assert warehouse.diff().lines() == [
        "Input tables changed: continuations",
        "Change cost: 7 → 8 (+1)",
        "Stops of through trains with another formation: 1 (station B)",
    ]


def test_a_version_does_not_differ_from_itself(published):
    assert published.diff(2, 2).lines() == ["Nothing differs."]
