import math
import random

import pytest

from railplan.core.errors import NoPlanError
from tests.planning.fleet.brute_force import cheapest_assignment, random_tour
from tests.planning.fleet.plans import consists, daily, plan, plan_of, shuttle, station, unit
from tests.small_extracts import light, make_extract, train

METHODS = ["auto", "exact", "search", "aggregate"]


@pytest.mark.parametrize("method", METHODS)
def test_one_unit_works_a_shuttle(method):
    result = plan(daily(assignment={"method": method}), trains=shuttle(), fleet=[unit(active_cost_per_hour=10)])
    assert (result["units"], result["fleet_cost"]) == (1, 100 + 2 * 10)
    assert result["lower_bound"] == pytest.approx(120, rel=1e-3)


@pytest.mark.parametrize(("connection", "units"), [(300, 1), (301, 2)])
def test_connection_time_is_kept_to_the_minute(connection, units):
    stations = [station("B", min_connection_minutes=connection)]
    assert plan(daily(), trains=shuttle(), fleet=[unit()], stations=stations)["units"] == units


@pytest.mark.parametrize(("coupling", "units"), [(200, 1), (201, 2)])
def test_coupling_and_uncoupling_add_to_the_connection(coupling, units):
    trains = shuttle({"uncoupling_minutes": 100}, {"coupling_minutes": coupling})
    assert plan(daily(), trains=trains, fleet=[unit()])["units"] == units


def test_a_three_day_trip_holds_its_unit_for_all_of_them():
    trains = [train("out", "A", "B", "08:00", 3 * 1440 - 60), train("back", "B", "A", "08:00", 600)]
    assert plan(daily(), trains=trains, fleet=[unit()])["units"] == 4


@pytest.mark.parametrize("cycle_days", [1, 7, 14, 28])
def test_every_cycle_costs_the_same_for_each_day(cycle_days):
    result = plan({"cycle_days": cycle_days}, trains=shuttle(), fleet=[unit(active_cost_per_hour=10), unit("M", 200)])
    assert (result["units"], result["fleet_cost"]) == (1, 120 * cycle_days)


def test_a_spare_unit_rides_back_idle():
    fleet = [unit(active_cost_per_hour=10, deadhead_cost_per_hour=3)]
    result = plan(daily(assignment={"split_consists": True}), trains=shuttle({"min_units": 2}), fleet=fleet)
    assert (result.active("back"), result.idle("back")) == ({"L": 1}, {"L": 1})
    assert result["fleet_cost"] == 200 + 30 + 3


@pytest.mark.parametrize(("listed", "active", "cost"), [([], 1, 233), (consists(pair={"L": 2}), 2, 240)])
def test_half_of_a_whole_consist_is_idle_where_half_will_do_and_may(listed, active, cost):
    fleet = [unit(active_cost_per_hour=10, deadhead_cost_per_hour=3)]
    result = plan(daily(), trains=shuttle({"min_units": 2}), fleet=fleet, consists=listed)
    assert (result.active("back"), result["fleet_cost"]) == ({"L": active}, cost)
    assert result.tables["rotations"]["consist_rotation_id"].n_unique() == 1


def test_splitting_joins_two_arrivals_into_one_consist():
    trains = [
        train("first", "A", "B", "06:00", 60),
        train("second", "A", "B", "07:00", 60),
        train("heavy", "B", "A", "12:00", 60, min_units=2),
    ]
    assert plan(daily(assignment={"split_consists": True}), trains=trains, fleet=[unit()])["units"] == 2
    assert plan(daily(), trains=trains, fleet=[unit()])["units"] == 3


def test_routing_that_keeps_consists_whole_holds_the_assignment_to_it():
    settings = daily(assignment={"split_consists": True}, routing={"split_consists": False})
    trains = [train(f"T{hour}", "A", "B", hour * 60, 60) for hour in (6, 7)]
    trains.append(train("heavy", "B", "A", "12:00", 60, min_units=2))
    assert plan(settings, trains=trains, fleet=[unit()])["units"] == 3


def test_a_limited_fleet_brings_in_the_dearer_type():
    trains = [*shuttle(), train("out2", "A", "B", "08:00", 60), train("back2", "B", "A", "14:00", 60)]
    result = plan(daily(), trains=trains, fleet=[unit("cheap", count=1), unit("dear", 150)])
    assert result["fleet_cost"] == 250


@pytest.mark.parametrize(("objective", "units", "distance"), [("units", 1, 500), ("distance", 2, 400)])
def test_objectives_choose_between_a_light_move_and_another_unit(objective, units, distance):
    result = _two_ways(objective)
    assert (result["units"], result["unit_distance"]) == (units, distance)


def _two_ways(objective, **more):
    """Two trains out and two back, which one unit can work if it runs light in between."""
    trains = [train(f"out{hour}", "A", "B", hour * 60, 60, distance=100) for hour in (6, 9)]
    trains += [train(f"back{hour}", "B", "A", hour * 60, 60, distance=100) for hour in (15, 18)]
    moves = [light("A", "B", 60, distance=50), light("B", "A", 60, distance=50)]
    return plan(daily(assignment={"objective": objective, **more}), trains=trains, fleet=[unit()], light_moves=moves)


def test_the_trade_off_lists_both_ends():
    table = _two_ways("units", trade_off=True).tables["trade_off"]
    assert table.select("units", "unit_distance").rows() == [(1, 500), (2, 400)]


def test_equal_costs_are_decided_by_fewer_units():
    fleet = [unit("small", 50, tonnage_rating=1), unit("large", 100, tonnage_rating=2)]
    assert plan(daily(), trains=shuttle({"tonnage": 2}, {"tonnage": 2}), fleet=fleet).active("out") == {"large": 1}


def test_a_fleet_without_costs_is_kept_small():
    assert plan(daily(), trains=shuttle(), fleet=[{"type_id": "L"}, {"type_id": "M"}])["units"] == 1


def _mostly_cheap(min_consistency):
    """On Sunday the strong unit is out at B anyway, and could bring the light train home."""
    trains = [
        train("light-out", "A", "B", "08:00", 60, days=[1, 2, 3, 4, 5, 6]),
        train("heavy-out", "A", "B", "08:00", 60, days=[7], tonnage=2),
        train("back", "B", "A", "14:00", 60),
    ]
    fleet = [
        unit("weak", 1, tonnage_rating=1, active_cost_per_hour=10),
        unit("strong", 1, tonnage_rating=2, active_cost_per_hour=50),
    ]
    fleet = [row | {"deadhead_cost_per_hour": 100} for row in fleet]
    listed = consists(w={"weak": 1}, s={"strong": 1})
    return plan({"assignment": {"min_consistency": min_consistency}}, trains=trains, fleet=fleet, consists=listed)


def test_consistency_allows_only_its_share_of_exceptions():
    loose, strict = _mostly_cheap(13 / 14), _mostly_cheap(0.95)
    assert (loose["fleet_cost"], loose["consistency"]) == (14 + 12 * 10 + 2 * 50, pytest.approx(13 / 14))
    assert (strict["fleet_cost"], strict["consistency"]) == (14 + 13 * 10 + 50 + 2 * 100, 1)


def test_a_daily_shuttle_makes_the_same_connection_every_day():
    assert plan(trains=shuttle(), fleet=[unit()])["connection_consistency"] == 1


@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_brute_force(seed, method):
    draw = random.Random(seed)
    trains = random_tour(draw, 5, tonnage=lambda: draw.choice([1, 1, 2]), max_units=lambda: 2)
    fleet = [
        unit("weak", 100, tonnage_rating=1, active_cost_per_hour=10, deadhead_cost_per_hour=2),
        unit(
            "strong", 130, tonnage_rating=2, active_cost_per_hour=25, deadhead_cost_per_hour=3, count=draw.randint(2, 4)
        ),
    ]
    stations = [station(name, min_connection_minutes=45) for name in "ABC"]
    listed = consists(w={"weak": 1}, s={"strong": 1})
    extract = make_extract(
        daily(assignment={"method": method}), trains=trains, fleet=fleet, stations=stations, consists=listed
    )
    optimum = cheapest_assignment(trains, fleet, connection=45)
    if optimum == math.inf:
        with pytest.raises(NoPlanError):
            plan_of(extract)
    else:
        result = plan_of(extract, audited=False)
        assert result["fleet_cost"] == pytest.approx(optimum, abs=0.01)
        assert result["lower_bound"] <= optimum + 0.01
