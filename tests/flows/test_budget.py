import math

import pytest

from railplan.core.deadline import Deadline
from railplan.flows.budget import estimated_crew_legs, fleet_deadline
from tests.small_extracts import make_extract, train


def crewed(trains, **settings):
    return make_extract(
        settings,
        trains=[train(f"T{number}", "A", "C", "08:00", 400) for number in range(trains)],
        train_stops=[{"train_id": "T0", "station_id": "B", "arrival_offset_minutes": 9, "departure_offset_minutes": 9}],
        crew_districts=[{"district_id": "D", "station_a": "A", "station_b": "B", "taxi_minutes": 60}],
        crew_pools=[{"pool_id": "P", "district_id": "D", "home_station": "A"}],
    )


def test_legs_count_stops_at_terminals_and_the_horizon():
    assert estimated_crew_legs(crewed(2, crew={"horizon_days": 14})) == (2 + 1) * 14


def test_the_reserve_grows_with_the_legs_but_leaves_the_fleet_most_of_the_time():
    deadline = Deadline.after(1000)
    small, large = (deadline.epoch_seconds - fleet_deadline(crewed(n), deadline).epoch_seconds for n in (10, 2000))
    assert 0 < small < 2 < 14 < large < 15
    assert fleet_deadline(crewed(2000), Deadline.after(10)).seconds_left == pytest.approx(6, abs=1)


def test_there_is_no_reserve_without_crews_or_without_a_limit():
    deadline = Deadline.after(10)
    assert fleet_deadline(make_extract(trains=[train("T", "A", "B", "08:00", 60)]), deadline) == deadline
    assert fleet_deadline(crewed(1), Deadline()).seconds_left == math.inf
