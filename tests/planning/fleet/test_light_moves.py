import polars as pl
import pytest

from railplan.planning.fleet.light_proposals import propose_light_moves
from tests.planning.fleet.plans import daily, plan, refusal, station, unit
from tests.small_extracts import light, make_extract, train

ONE_WAY = [train("out", "A", "B", "08:00", 60)]


@pytest.mark.parametrize(("departure", "units"), [("09:00", 1), ("08:59", 2), (None, 1)])
def test_a_light_move_brings_the_unit_home(departure, units):
    moves = [light("B", "A", 1380, departure=departure, fixed_cost=7, cost_per_unit=2)]
    result = plan(daily(), trains=ONE_WAY, fleet=[unit()], light_moves=moves)
    assert (result["units"], result["fleet_cost"]) == (units, 100 * units + 9)


@pytest.mark.parametrize("method", ["auto", "search"])
@pytest.mark.parametrize(("max_units", "moves_made"), [(3, 1), (2, 2), (1, 3)])
def test_units_share_a_move_and_its_fixed_cost_up_to_its_limit(max_units, moves_made, method):
    trains = [train(f"T{hour}", "A", "B", hour * 60, 60) for hour in (6, 7, 8)]
    moves = [light("B", "A", 900, fixed_cost=10, max_units=max_units)]
    result = plan(daily(assignment={"method": method}), trains=trains, fleet=[unit()], light_moves=moves)
    assert (len(result.light_moves), result["fleet_cost"]) == (moves_made, 300 + 10 * moves_made)


def test_any_time_moves_are_chained():
    moves = [light("B", "C", 60), light("C", "D", 60), light("D", "A", 60)]
    stations = [station("C", min_connection_minutes=30)]
    result = plan(daily(), trains=ONE_WAY, fleet=[unit()], light_moves=moves, stations=stations)
    assert (result["units"], result.light_moves) == (1, [("B", "C"), ("C", "D"), ("D", "A")])


def test_each_class_takes_its_own_route():
    moves = [light("B", "A", 60, allowed_types="diesel", cost_per_unit=1), light("B", "A", 90, cost_per_unit=5)]
    trains = [train("out", "A", "B", "08:00", 60, allowed_types="electric")]
    result = plan(daily(), trains=trains, fleet=[unit("electric"), unit("diesel")], light_moves=moves)
    assert result["fleet_cost"] == 105


def test_moves_past_the_length_limit_are_not_used():
    tables = {"trains": ONE_WAY, "fleet": [unit()], "light_moves": [light("B", "A", 60, distance=101)]}
    assert plan(daily(assignment={"max_light_distance": 101}), **tables)["units"] == 1
    assert refusal(daily(assignment={"max_light_distance": 100}), **tables).causes[0].kind == "balance"


def test_a_move_that_only_one_type_can_use_is_offered_when_that_type_needs_it():
    trains = [
        train("early", "A", "B", "06:00", 60, allowed_types="X", max_units=1),
        train("late", "A", "B", "09:00", 60, allowed_types="Y", max_units=1),
        train("again", "A", "B", "12:00", 60, allowed_types="X", max_units=1),
    ]
    result = plan(daily(), trains=trains, fleet=[unit("X"), unit("Y")], light_moves=[light("B", "A", 60)])
    assert result["units"] == 2


def test_proposed_moves_give_an_unbalanced_timetable_a_plan():
    trains = [train("ab", "A", "B", "08:00", 60, distance=50), train("bc", "B", "C", "10:00", 90, distance=70)]
    proposed = propose_light_moves(make_extract(daily(), trains=trains, fleet=[unit()]))
    assert proposed.select(pl.col("duration_minutes", "distance").sum()).row(0) == (150, 120)
    assert plan(daily(), trains=trains, fleet=[unit()], light_moves=proposed.to_dicts())["units"] == 1
