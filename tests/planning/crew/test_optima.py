"""Tiny districts whose best plan is worked out in the test."""

import pytest

from tests.planning.crew.cases import (
    DAY,
    DELAY,
    DETENTION,
    HOUR,
    TAXI,
    WAGE,
    audited_plan,
    crew,
    crew_extract,
    plan,
    pool,
    roster,
    run,
    taxi_link,
)


def check(extract, cost, expected=None):
    result = audited_plan(extract)
    assert result.figures["crew_cost"] == pytest.approx(cost)
    assert result.lower_bound <= cost + 0.01
    assert expected is None or roster(result) == expected
    return result


def out_and_back(out_hours, gap_hours, back_hours, *more, **options):
    trains = [run("out", "H", "A", 0, out_hours), run("back", "A", "H", out_hours + gap_hours, back_hours), *more]
    return crew_extract(trains, **options)


def test_a_rest_away_costs_only_wages():
    result = check(out_and_back(7, 8, 7), 14 * WAGE, [("train", 0, 7), ("train", 15, 22)])
    assert (result.status, result.lower_bound) == ("optimal", 14 * WAGE)


def test_a_short_detention_is_cheaper_than_two_taxi_rides():
    check(out_and_back(7, 18, 7), 14 * WAGE + 2 * DETENTION)


def test_a_long_wait_is_spent_at_home():
    expected = [("train", 0, 7), ("taxi", 7, 9), ("taxi", 45, 47), ("train", 47, 54)]
    check(out_and_back(7, 40, 7), 14 * WAGE + 4 * TAXI, expected)


def test_a_gap_under_four_hours_counts_as_duty():
    check(out_and_back(5, 2, 5), 10 * WAGE)


def test_a_gap_of_four_hours_does_not_count():
    check(out_and_back(6, 4, 6), 12 * WAGE)


def test_a_train_waits_until_the_gap_stops_counting():
    check(out_and_back(6, 3.5, 6), 12 * WAGE + 0.5 * DELAY, [("train", 0, 6), ("train", 10, 16)])


def test_the_outbound_train_is_held_to_fit_a_quick_turn():
    check(out_and_back(5.5, 1.25, 5.5), 11 * WAGE + 0.25 * DELAY, [("train", 0.25, 5.75), ("train", 6.75, 12.25)])


def test_a_delay_postpones_the_next_rest():
    # `back` waits an hour for the away rest, and so `again` waits an hour for the rest at home.
    extract = out_and_back(7, 7, 7, run("again", "H", "A", 31, 7))
    check(
        extract,
        21 * WAGE + 2 * DELAY + 2 * TAXI,
        [("train", 0, 7), ("train", 15, 22), ("train", 32, 39), ("taxi", 39, 41)],
    )


def test_a_long_tour_earns_the_longer_rest():
    extract = out_and_back(6, 0, 6, run("again", "H", "A", 22, 1))
    check(extract, 13 * WAGE + 2 * DELAY + 2 * TAXI)


def test_a_crew_rides_out_early_if_ride_and_train_exceed_its_duty():
    extract = crew_extract([run("back", "A", "H", 20, 11)])
    check(extract, 11 * WAGE + 2 * TAXI, [("taxi", 10, 12), ("train", 20, 31)])


@pytest.mark.parametrize(("hour", "extra"), [(2, 1 * DETENTION), (0, 2 * TAXI), (10, 0)])
def test_detention_runs_to_the_horizons_end(hour, extra):
    check(crew_extract([run("out", "H", "A", hour, 5)], settings={"horizon_days": 1}), 5 * WAGE + extra)


def test_a_crew_rides_between_away_terminals():
    trains = [run("out", "H", "A", 0, 7), run("back", "B", "H", 18, 7)]
    links = [taxi_link(), taxi_link("H", "B"), taxi_link("A", "B", 60)]
    check(crew_extract(trains, crew_districts=links), 14 * WAGE + 1 * TAXI)


def test_a_ride_through_home_needs_a_rest_there():
    trains = [run("out", "H", "A", 0, 5), run("back", "B", "H", 18, 5)]
    check(crew_extract(trains, crew_districts=[taxi_link(), taxi_link("H", "B")]), 10 * WAGE + 4 * TAXI + 1 * DELAY)


@pytest.mark.parametrize(("reserved", "wage"), [([], WAGE), ([{"train_id": "out", "pool_id": "dear"}], 70)])
def test_the_cheaper_pool_works_unless_the_train_is_reserved(reserved, wage):
    pools, crews = [pool(), pool("dear", wage_per_hour=70)], [crew(), crew("c2", pool_id="dear")]
    check(out_and_back(7, 8, 7, crews=crews, crew_pools=pools, train_pools=reserved), 14 * wage)


def test_crews_are_called_in_the_order_of_their_rest_not_of_their_release():
    crews = [crew("long", released_minute=-13 * HOUR, last_duty_minutes=660), crew("short", released_minute=-12 * HOUR)]
    result = check(out_and_back(7, 8, 7, crews=crews), 14 * WAGE)
    assert (len(roster(result, "short")), roster(result, "long")) == (2, [])


def test_a_crew_can_go_on_with_the_tour_that_it_was_released_from():
    crews = [crew(station_id="A", released_minute=-HOUR, last_duty_minutes=300)]
    check(crew_extract([run("back", "A", "H", 0, 6)], crews), 6 * WAGE, [("train", 0, 6)])


def test_a_snapshot_leaves_out_earlier_legs_and_moves_nobody_before_it():
    trains = [run("gone", "H", "A", 1, 5), run("back", "A", "H", 31, 5)]
    extract = crew_extract(trains, settings={"snapshot_minute": 30 * HOUR})
    check(extract, 5 * WAGE + 2 * TAXI + 1 * DELAY, [("taxi", 30, 32), ("train", 32, 37)])


def test_a_district_without_trains_brings_its_crews_home():
    links, pools = [taxi_link(), taxi_link("X", "Y", district_id="E")], [pool(), pool("Q", "X", district_id="E")]
    crews = [crew(), crew("idle", "Y", 0, "Q")]
    check(out_and_back(7, 8, 7, crews=crews, crew_districts=links, crew_pools=pools), 14 * WAGE + 2 * TAXI)


def test_guarantees_are_shown_beside_the_crew_cost():
    guarantee = 30 * 200  # 1,400 for the week
    extract = out_and_back(
        7, 8, 7, crews=[crew(), crew("c2", released_minute=DAY)], crew_pools=[pool(guarantee_per_month=guarantee)]
    )
    assert check(extract, 14 * WAGE).figures["crew_guarantee_cost"] == 2 * 1400 - 14 * WAGE


def test_the_same_input_gives_the_same_plan():
    pools, crews = [pool(), pool("Q", "A")], [crew(), crew("c2"), crew("c3", "A", pool_id="Q")]
    extract = out_and_back(5, 3, 6, run("again", "H", "A", 22, 4), crews=crews, crew_pools=pools)
    assert plan(extract).tables["crew_activities"].equals(plan(extract).tables["crew_activities"])
