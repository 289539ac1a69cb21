"""A plan without any relaxation, for when the model cannot give one in time."""

import pytest

from railplan.planning.fleet.assignment import solve
from railplan.planning.solver.limits import out_of_time
from tests.planning.fleet.plans import daily, plan, plan_of, unit
from tests.planning.fleet.test_search import network
from tests.small_extracts import light, train


@pytest.fixture(autouse=True)
def no_time_for_a_model(monkeypatch):
    def give_up(*_):
        raise out_of_time()

    monkeypatch.setattr(solve, "build_model", give_up)
    monkeypatch.setattr("railplan.flows.fleet.suits_refinement", lambda *_, **__: False)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_constructed_week_passes_the_audit(seed, split):
    result = plan_of(network(seed, 7, split_consists=split))
    assert result.stages["assign"].detail.endswith("by construction")


def test_each_depot_sends_out_no_more_than_it_has():
    trains = [train(f"T{k}", "A", "B", 400 + k, 60, max_units=1) for k in range(5)]
    moves = [light(*way, 10, allowed_types=shed) for shed in ("north", "south") for way in (("B", shed), (shed, "A"))]
    result = plan(daily(), trains=trains, fleet=[unit("north", count=2), unit("south", count=3)], light_moves=moves)
    assert sorted(result.tables["rotations"].group_by("type_id").sum()["units"]) == [2, 3]
