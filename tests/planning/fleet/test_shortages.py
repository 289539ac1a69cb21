"""Passengers who stand, where that is allowed at a price."""

import pytest

from railplan.core.deadline import Deadline
from railplan.core.errors import InputError
from railplan.planning.fleet.trade_off import trade_off
from tests.planning.fleet.plans import daily, plan, refusal, unit
from tests.small_extracts import make_extract, train


def two_lines(count, **settings):
    """Two round trips at one time. Each needs two units, and the longer has fewer passengers over."""
    trains = [
        train("near", "A", "A", "08:00", 60, distance=10, passengers=180),
        train("far", "A", "A", "08:00", 60, distance=50, passengers=120, passengers_first=15),
    ]
    fleet = [unit(count=count, seats=100, seats_first=10)]
    return {"settings": daily(assignment={"split_consists": True, **settings}), "trains": trains, "fleet": fleet}


@pytest.mark.parametrize("splits", [False, True])
@pytest.mark.parametrize("method", ["auto", "exact", "search", "aggregate"])
def test_too_small_a_fleet_leaves_the_fewest_standing_for_the_shortest_way(splits, method):
    assert refusal(**two_lines(3)).proved
    found = plan(**two_lines(3, shortage_cost_per_seat_distance=1, split_consists=splits, method=method))
    assert (found.active("far"), found["fleet_cost"], found["shortage_cost"]) == ({"L": 2}, 300, 800)
    assert found["lower_bound"] <= 1100


@pytest.mark.parametrize(("rate", "units", "cost"), [(1, 4, 0), (0.1, 3, 80), (0.01, 2, 20.5)])
def test_a_unit_is_saved_if_standing_costs_less(rate, units, cost):
    found = plan(**two_lines(None, shortage_cost_per_seat_distance=rate))
    assert (found["units"], found["shortage_cost"]) == (units, cost)
    assert found["lower_bound"] == pytest.approx(100 * units + cost)


def test_standing_is_not_free_on_a_train_without_a_distance():
    trains = [train("T", "A", "A", "08:00", 60, passengers=150)]
    found = plan(daily(assignment={"shortage_cost_per_seat_distance": 3}), trains=trains, fleet=[unit(seats=100)])
    assert found["units"] == 2


def test_the_fewest_units_are_not_asked_for_where_passengers_may_stand():
    with pytest.raises(ValueError, match=r"needs assignment\.objective = cost"):
        make_extract(**two_lines(3, shortage_cost_per_seat_distance=1, objective="units"))
    with pytest.raises(InputError, match="Clear it for the trade-off"):
        trade_off(make_extract(**two_lines(3, shortage_cost_per_seat_distance=1)), Deadline())
