import pytest

from railplan.planning.fleet import shares
from tests.planning.fleet.plans import plan, plan_of, shuttle, station, unit
from tests.small_extracts import light, make_extract, train


@pytest.fixture
def no_time_for_the_cycle(monkeypatch):
    monkeypatch.setattr(shares, "SHARES", shares.Shares(seconds_per_column_to_search=1e6))


def night_work():
    """A rotation of two days that crosses midnight on a train and on a light move, and stops once."""
    return {
        "trains": [train("sleeper", "A", "B", "21:00", 900, distance=300, min_units=2)],
        "light_moves": [light("B", "A", 800, departure="20:00", distance=300, fixed_cost=11)],
        "fleet": [unit(fuel_range=600, active_cost_per_hour=1)],
        "stations": [station("B", fuel=True, fuel_minutes=200, can_split=False)],
    }


@pytest.mark.parametrize("cycle_days", [7, 28])
def test_alike_days_repeat_one_days_plan_and_its_linear_bound(no_time_for_the_cycle, cycle_days):
    result = plan_of(make_extract({"cycle_days": cycle_days}, **night_work()), seconds=60)
    assert "for one day" in result.stages["assign"].detail
    assert (result["units"], result["fleet_cost"]) == (4, cycle_days * (400 + 30 + 11))
    assert cycle_days * 430 <= result["lower_bound"] < result["fleet_cost"]


def test_a_days_shifts_repeat_too(no_time_for_the_cycle):
    trains = [train("out", "A", "B", "00:05", 60), train("back", "B", "A", "00:45", 60, later_minutes=0)]
    result = plan_of(make_extract({"retiming": {"window_minutes": 30}}, trains=trains, fleet=[unit()]), seconds=60)
    assert (result["units"], result["units_saved"], result["shift_minutes"]) == (1, 1, 7 * 20)


def test_the_cycle_may_beat_its_repeated_day():
    """One day's plan has to go to the shed every day, and a week's only once."""
    result = plan(
        trains=shuttle({"distance": 10}, {"distance": 10}),
        fleet=[unit(service_range=150)],
        stations=[station("shed", service=True)],
        light_moves=[light(*way, 20, distance=1, cost_per_unit=5) for way in (("A", "shed"), ("shed", "A"))],
    )
    assert result["fleet_cost"] == 700 + 10 == pytest.approx(result["lower_bound"])
