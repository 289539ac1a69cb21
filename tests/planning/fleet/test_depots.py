"""Room by type, cars and length, and home depots."""

import pytest

from tests.planning.fleet.plans import daily, plan, refusal, shuttle, station, unit
from tests.small_extracts import light, train

SHORT, LONG = unit("S", 110, cars=2, length_metres=40.5), unit("L", 100, cars=4, length_metres=81)


@pytest.mark.parametrize(
    ("limit", "used"),
    [
        ({"max_units": 0, "types": "L"}, "S"),
        ({"max_units": 0, "types": "S"}, "L"),
        ({"max_cars": 3}, "S"),
        ({"max_cars": 4}, "L"),
        ({"max_length_metres": 80.9}, "S"),
        ({"max_length_metres": 81}, "L"),
    ],
)
def test_the_cheaper_type_is_used_if_it_fits_the_siding(limit, used):
    found = plan(daily(), trains=shuttle(), fleet=[SHORT, LONG], station_capacity=[{"station_id": "B", **limit}])
    assert found.active("out") == {used: 1}


def test_a_siding_that_is_too_short_is_named_with_the_length_that_would_do():
    error = refusal(
        daily(), trains=shuttle(), fleet=[LONG], station_capacity=[{"station_id": "B", "max_length_metres": 60}]
    )
    assert error.proved
    assert "Raise its max_length_metres to 81" in str(error)


DEPOT_MOVES = [light("A", "D", 30, fixed_cost=5), light("D", "A", 30, fixed_cost=5)]


@pytest.mark.parametrize("cycle_days", [1, 7])
def test_only_the_type_with_a_home_depot_goes_there_at_night(cycle_days):
    trains = shuttle({"allowed_types": "H"}, {"allowed_types": "H"})
    trains += [train("other", "A", "A", "10:00", 60, allowed_types="L")]
    fleet = [unit("H", home_depots="D"), unit("L")]
    found = plan({"cycle_days": cycle_days}, trains=trains, fleet=fleet, light_moves=DEPOT_MOVES)
    assert found["fleet_cost"] == 210 * cycle_days
    assert {row["type_id"] for row in found.rows("assignments") if row["kind"] == "light"} == {"H"}


def test_a_unit_cannot_pass_the_night_on_a_light_move():
    moves = [*DEPOT_MOVES, light("A", "B", 30), light("B", "A", 30)]
    found = plan(daily(), trains=shuttle(), fleet=[unit(home_depots="D")], light_moves=moves)
    assert (found["fleet_cost"], found["lower_bound"]) == (110, pytest.approx(110))


def test_a_night_train_and_its_stop_keep_a_unit_from_home():
    trains = [train("1", "A", "B", "01:00", 119), train("2", "B", "A", "03:01", 120)]
    tables = {"trains": trains, "fleet": [unit(home_depots="A")]}
    assert plan(daily(), **tables, continuations=[{"from_train": "1", "to_train": "2"}])["units"] == 1
    assert plan(daily(assignment={"night_hour": 2}), **tables)["units"] == 1
    error = refusal(daily(), **tables)
    assert error.proved
    assert "At 03:00, B has to hold 1 unit of L, and is no home depot" in str(error)


def test_a_train_shifts_to_get_its_unit_home():
    trains = [train("1", "A", "B", "01:00", 60), train("2", "B", "A", "03:10", 60)]
    found = plan(daily(retiming={"window_minutes": 15}), trains=trains, fleet=[unit(home_depots="A")])
    assert found.shifts == {("1", 1): 0, ("2", 1): -10}


@pytest.mark.parametrize("rigid", ["C", "C D"])
def test_the_way_to_a_depot_may_pass_stations_that_cannot_reform_trains(rigid):
    moves = [light(*ends, 30, distance=10, fixed_cost=5) for ends in ("AC", "CA", "CD", "DC", "DZ", "ZD")]
    stations = [
        station("Z", service=True, service_minutes=240),
        *(station(key, can_split=False) for key in rigid.split()),
    ]
    tables = {"trains": shuttle({"distance": 100}, {"distance": 100}), "light_moves": moves, "stations": stations}
    found = plan(daily(assignment={"target_gap": 0.5}), fleet=[unit(service_range=1500)], **tables)
    assert found["fleet_cost"] == 130
    assert found["lower_bound"] >= 100


def test_light_moves_are_timed_through_several_stations_with_a_capacity():
    moves = [light(*ends, 30, cost_per_unit=1) for ends in ("BC", "CD", "DE", "EA")]
    limits = [{"station_id": key, "max_units": 1} for key in "CDE"]
    tables = {"trains": shuttle()[:1], "light_moves": moves, "station_capacity": limits, "fleet": [unit()]}
    found = plan(daily(), **tables)
    assert (found["fleet_cost"], found.stages["assign"].detail.split(", by ")[-1]) == (104, "exact")


def test_units_go_home_after_their_last_train_and_come_out_for_their_first():
    found = plan(daily(), trains=shuttle(), fleet=[unit(home_depots="D")], light_moves=DEPOT_MOVES)
    moves = found.tables["movements"].filter(kind="light")
    assert dict(moves.select("destination", "departure_minute").rows()) == {"D": 15 * 60, "A": 7 * 60 + 30}
