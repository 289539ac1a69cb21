from types import SimpleNamespace

import pytest

from railplan.flows.summary import summary_lines
from railplan.warehouse.store import Warehouse
from tests.warehouse.plans import triangle
from tests.warehouse.through_plans import passenger_day, whole


@pytest.fixture
def printed(tmp_path):
    def rows_for(case):
        warehouse = Warehouse(tmp_path / "plans.duckdb")
        outcome = SimpleNamespace(version=case.publish(warehouse), is_new=True)
        lines = summary_lines(SimpleNamespace(warehouse=warehouse.path), outcome)
        return {line[:20].strip(): line[20:] for line in lines[1:]}

    return rows_for


def test_changes_standing_passengers_and_what_the_bound_covers(printed):
    rows = printed(passenger_day())
    assert rows["Through trains"] == "units are added or taken off at 2 stops, at a cost of 14"
    assert rows["Standing"] == "34 passengers on 1 run, at a cost of 68; see the table `shortages`"
    assert rows["Gap"] == "25.00%: no plan is below 51 in fleet cost and standing together"


def test_none_is_said_only_where_there_could_be_some(printed):
    rows = printed(whole().set("assignment", shortage_cost_per_seat_distance=2).claim(shortage_cost=0))
    assert rows["Through trains"] == "no units are added or taken off"
    assert rows["Standing"] == "none: every passenger has a seat"
    assert not {"Through trains", "Standing"} & printed(triangle()).keys()
