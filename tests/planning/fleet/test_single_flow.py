from random import Random

import pytest

from tests.planning.fleet.plans import daily, plan, refusal, unit
from tests.small_extracts import train


@pytest.mark.parametrize("seed", range(3))
def test_trains_without_room_for_idle_units_need_as_many_as_the_exact_method_finds(seed):
    random = Random(seed)
    trains = [
        train(f"{origin}{k}", origin, destination, random.randrange(1440), random.randint(30, 900), max_units=1)
        for origin, destination in ("AB", "BC", "CA")
        for k in range(6)
    ]
    flow, exact = (plan(daily(assignment={"method": m}), trains=trains, fleet=[unit()]) for m in ("auto", "exact"))
    assert "min-cost flow" in flow.stages["assign"].detail
    assert flow.stages["assign"].objective == exact["fleet_cost"] == flow["fleet_cost"]
    assert refusal(daily(), trains=trains[1:], fleet=[unit()]).causes[0].kind == "balance"
