from datetime import datetime

import pytest

from railplan.warehouse.marts import build_marts, mart_tables
from tests.warehouse.plans import revised_triangle, triangle
from tests.warehouse.through_plans import splitting


def rows(warehouse, mart, columns, plan_id=1, where="true"):
    return warehouse.query(f"SELECT {columns} FROM all_plans.{mart} WHERE plan_id = {plan_id} AND {where}").rows()


def built(case, mart):
    return build_marts(case.extract, case.tables, case.figures)[mart]


def test_fleet_use_accounts_for_every_hour(published):
    columns = "type_id, units, fleet_count, active_hours, deadhead_hours, light_hours, standing_hours, unit_distance"
    assert rows(published, "fleet_use", columns) == [
        ("big", 2, 2, 14, 6, 16, 2 * 168 - 36, 1800),
        ("small", 0, 1, 0, 0, 0, 0, 0),
    ]


def test_cost_by_kind(published):
    assert dict(rows(published, "fleet_cost_by_kind", "kind, cost")) == {
        "ownership": 1400,
        "active hours": 140,
        "deadhead hours": 44,
        "distance": 900,
        "light moves": 120,
        "fuel": 10800,
        "service": 200,
    }


def test_distance_by_lane(published):
    assert rows(published, "distance_by_lane", "origin, active_distance, deadhead_distance, light_distance") == [
        ("A", 400, 0, 0),
        ("B", 300, 300, 0),
        ("C", 0, 0, 800),
    ]


def test_inventory_wraps_round_the_cycle(published):
    assert rows(published, "station_inventory", "from_minute, to_minute, units", where="station_id = 'A'") == [
        (0, 360, 2),
        (360, 1560, 0),
        (1560, 1800, 2),
        (1800, 3000, 0),
        (3000, 10080, 2),
    ]


def test_occupancy_is_cut_where_the_capacity_changes(published):
    columns = "from_minute, to_minute, units, capacity"
    assert rows(published, "station_occupancy", columns, 2, "station_id = 'B' AND day = 1") == [
        (0, 480, 0, 2),
        (480, 540, 2, 2),
        (540, 615, 2, None),
        (615, 1320, 0, None),
        (1320, 1440, 0, 2),
    ]


def test_overnight_stabling(published):
    assert rows(published, "overnight_stabling", "station_id, day, units") == [("A", day, 2) for day in range(1, 8)]


def test_overnight_stabling_follows_the_night_hour():
    stabled = built(triangle().set("assignment", night_hour=21), "overnight_stabling")
    assert stabled.select("station_id", "day").filter(station_id="C").rows() == [("C", 1), ("C", 2)]


def test_occupancy_knows_only_limits_on_units_of_all_types(passenger):
    assert set(rows(passenger, "station_occupancy", "station_id, capacity")) == {("A", None), ("B", 5)}


def test_depot_use_counts_each_rows_types_within_its_span(passenger):
    columns = "station_id, types, from_time, peak_units, peak_cars, peak_length_metres, peak_share, peak_minute"
    assert rows(passenger, "depot_use", columns) == [
        ("B", None, "00:00", 4, 13, 252.9, 1, 430),
        ("B", "short", "08:00", 1, 3, 58.8, 0.588, 480),
        ("A", "long", "07:00", 0, 0, 0, None, None),
    ]


def test_through_stops(passenger):
    columns = "from_train, to_train, station_id, stop_minutes, staying_units, dropped_units, added_units, reverses"
    assert rows(passenger, "through_stops", columns) == [
        ("in", "out", "B", 15, 2, 1, 0, True),
        ("in2", "late", "B", 290, 1, 0, 1, False),
    ]
    columns = "formation_before, dropped_positions, formation_after, added_positions"
    assert rows(passenger, "through_stops", columns) == [
        ("long + short + short", "1", "short + short", None),
        ("short", None, "short + long", "2"),
    ]


def test_the_other_portion_of_a_split_is_not_taken_off():
    stops = built(splitting("abx"), "through_stops")
    assert stops.select("staying_units", "dropped_units", "dropped_positions").rows() == [(1, 1, "3")] * 2


def test_shortages(passenger):
    columns = "train_id, origin, departure_minute, seats, standing, standing_first, cost"
    assert rows(passenger, "shortages", columns) == [("out", "B", 435, 200, 30, 4, 68)]


def test_a_crews_delay_needs_no_connection_time_on_a_through_train():
    case = revised_triangle().edit("stations", 1, min_connection_minutes=100)
    assert len(built(case, "crew_delay_risks")) == 1
    assert built(case.add("continuations", from_train="out", to_train="on"), "crew_delay_risks").is_empty()


def test_fuel_and_service_fall_on_the_day_of_arrival(published):
    columns = "station_id, day, fuel_stops, fuel_bought, fuel_cost, services, service_cost"
    assert rows(published, "fuel_service_load", columns) == [
        ("A", 2, 2, 2700, 5400, 0, 0),
        ("A", 3, 2, 2700, 5400, 2, 200),
    ]


def test_connections_and_how_often_they_repeat(published):
    columns = "from_movement_id, to_movement_id, stay_minutes, units, active_units"
    assert rows(published, "connections", columns, where="station_id = 'A'") == [(3, 4, 240, 2, 2), (6, 1, 7440, 2, 2)]
    columns = "to_train, from_train, from_station, days, share_of_runs, shortest_stay_minutes"
    assert rows(published, "train_connections", columns) == [
        ("on", "out", "A", [1, 2], 1, 120),
        ("out", None, "C", [1, 2], 1, 240),
    ]


def test_shifts_and_transfer_waits(published):
    columns = "train_id, shift_minutes, timetabled_departure, planned_departure, days"
    assert rows(published, "train_shifts", columns, 2, "train_id = 'on'") == [
        ("on", 0, "10:00", "10:00", [2]),
        ("on", 15, "10:00", "10:15", [1]),
    ]
    assert rows(published, "transfer_waits", "day, wait_minutes, missed, penalty", 2) == [
        (1, 135, True, 9),
        (2, 120, False, 0),
    ]


def test_real_timestamps_need_a_start_date(published):
    moments = (datetime(2026, 1, 5, 22), datetime(2026, 1, 6, 2))
    assert rows(published, "movements", "departure_at, arrival_at", 1, "movement_id = 3") == [moments]
    assert rows(published, "station_inventory", "max(to_at)") == [(datetime(2026, 1, 12),)]
    assert rows(published, "movements", "DISTINCT departure_at", 2) == [(None,)]


@pytest.mark.parametrize("name", mart_tables())
def test_each_mart_has_the_grain_that_it_states(published, passenger, name):
    mart = (passenger if name in ("through_stops", "shortages") else published).query(f"FROM all_plans.{name}")
    assert len(mart) or name.startswith("crew_"), "The revised triangle needs something that gives this mart a row."
    assert not mart.select("plan_id", *mart_tables()[name].key).is_duplicated().any()
