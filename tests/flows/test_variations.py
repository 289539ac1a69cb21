import pytest

from railplan.core.errors import InputError
from railplan.flows.studies.study import Study
from railplan.flows.studies.variations import parse_variation
from tests.small_extracts import make_extract, train

EXTRACT = make_extract(
    stations=[
        {"station_id": "A", "fuel": True, "fuel_price": 3.0, "fuel_minutes": 40},
        {"station_id": "B", "fuel": True, "fuel_price": 4.0, "fuel_minutes": 40},
        {"station_id": "C"},
        {"station_id": "D"},
    ],
    trains=[
        train("T1", "A", "B", "08:00", 100, tonnage=1000),
        train("T2", "B", "D", "09:00", 200, tonnage=2000),
        train("T3", "D", "A", "10:00", 300, tonnage=3000, days=[1]),
    ],
    train_stops=[{"train_id": "T2", "station_id": "C", "arrival_offset_minutes": 80, "departure_offset_minutes": 90}],
    crew_pools=[{"pool_id": name, "district_id": "AB", "home_station": "A"} for name in ("P", "Q")],
    crews=[
        {"crew_id": name, "pool_id": name[0], "station_id": "B", "released_minute": 0} for name in ("P2", "P1", "Q1")
    ],
)


def varied(text):
    variation = parse_variation(text)
    return variation.applied(EXTRACT, *variation.values)


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("trains.tonnage*=1.5", "tonnage", [1500, 3000, 4500]),
        ("trains[train_id=T1 T3].tonnage=7", "tonnage", [7, 2000, 7]),
        ("trains[origin=B].departure=23:30", "departure", [480, 1410, 600]),
        ("trains.cab_signal=yes", "cab_signal", [True] * 3),
        ("trains.days=Mon Wed", "days", [[1, 3]] * 3),
        ("trains.allowed_types=E F", "allowed_types", [["E", "F"]] * 3),
        ("trains.max_units=", "max_units", [None] * 3),
    ],
)
def test_any_column_can_be_scaled_or_overridden(text, column, expected):
    trains = varied(text)["trains"]
    assert trains[column].to_list() == expected
    assert trains.schema == EXTRACT["trains"].schema


def test_stops_move_with_the_speed_of_their_train():
    stops = varied("trains.duration_minutes*=0.5")["train_stops"]
    assert stops.select("arrival_offset_minutes", "departure_offset_minutes").rows() == [(40, 45)]


def test_the_quietest_station_loses_its_facility_and_the_busiest_gains_one_at_the_usual_price():
    assert varied("fuel_stations=1")["stations"]["fuel"].to_list() == [False, True, False, False]
    gained = varied("fuel_stations=3")["stations"].select("fuel", "fuel_price", "fuel_minutes")
    assert gained.rows()[2:] == [(False, 0, 0), (True, 3.5, 40)]


def test_pools_are_cut_or_filled_to_size():
    assert varied("pool_size=1")["crews"]["crew_id"].to_list() == ["P1", "Q1"]
    crews = varied("pool_size[pool_id=Q]=3")["crews"].select("crew_id", "station_id").rows()
    assert crews == [("P2", "B"), ("P1", "B"), ("Q1", "B"), ("Q+1", "A"), ("Q+2", "A")]


def test_a_setting_becomes_an_override():
    variation = parse_variation("retiming.window_minutes=0, 15,15")
    assert [variation.overrides(value) for value in variation.values] == [
        ["retiming.window_minutes=0"],
        ["retiming.window_minutes=15"],
    ]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("tonnage", "varies nothing"),
        ("crew.duty_before_minutes*=2", "scaled"),
        ("trains.origin*=2", "scaled"),
        ("crew[a=b].rules=pool", "no rows"),
        ("trains.tonnage*=-1", "below zero"),
        ("trains.tonnage=heavy", "heavy"),
        ("trains[train_id=T9].tonnage=1", "no such rows"),
        ("trains[colour=red].tonnage=1", "colour"),
        ("fleet.count=1", "no such rows"),
        ("fuel_stations=5", "only 4"),
        ("pool_size=0", "size"),
    ],
)
def test_a_wrong_variation_is_refused_with_the_reason(text, named):
    with pytest.raises(InputError, match=named):
        varied(text)


def test_a_study_refuses_repeats_and_too_many_points():
    values = ",".join(map(str, range(30)))
    tonnage, distance = (parse_variation(f"trains.{column}={values}") for column in ("tonnage", "distance"))
    with pytest.raises(InputError, match="twice"):
        Study("study", (tonnage, tonnage))
    with pytest.raises(InputError, match="900 points"):
        Study("study", (tonnage, distance))
