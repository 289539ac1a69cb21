"""Each limit of the statute changes a plan that the pools' own rules would allow."""

from datetime import date

import pytest

from railplan.planning.crew.districts.rules import statute
from tests.planning.crew.cases import (
    DAY,
    HOUR,
    STATUTE,
    audited_plan,
    crew,
    crew_extract,
    delay_minutes,
    pool,
    roster,
    run,
    shuttle,
)


def both_ways(trains, crews=None, **options):
    """The plans under the pools' rules and under the statute."""
    return (audited_plan(crew_extract(trains, crews, settings, **options)) for settings in ({}, STATUTE))


def test_rest_away_is_ten_hours():
    by_pool, by_statute = both_ways([run("out", "H", "A", 0, 7), run("back", "A", "H", 15, 7)])
    assert (delay_minutes(by_pool), delay_minutes(by_statute)) == (0, 2 * HOUR)


def test_duty_is_twelve_hours_whatever_the_pool_allows():
    trains = [run("out", "H", "A", 0, 7), run("back", "A", "H", 7, 7)]
    by_pool, by_statute = both_ways(trains, crew_pools=[pool(max_duty_minutes=14 * HOUR)])
    assert (delay_minutes(by_pool), delay_minutes(by_statute)) == (0, 10 * HOUR)


def test_a_ride_home_past_twelve_hours_lengthens_the_rest():
    trains = [run("out", "H", "A", 0, 11.5), run("again", "H", "A", 23.5, 1)]
    by_pool, by_statute = both_ways(trains, crew_pools=[pool(long_duty_minutes=None)])
    assert (delay_minutes(by_pool), delay_minutes(by_statute)) == (0, 90)


@pytest.mark.parametrize(("days", "hours_off"), [(5, 10), (6, 48), (7, 72)])
def test_days_in_a_row_earn_time_off_at_home(days, hours_off):
    crews = [crew(released_minute=0, consecutive_days=days)]
    by_pool, by_statute = both_ways([run("out", "H", "A", 10, 5)], crews)
    assert (roster(by_pool)[0][1], roster(by_statute)[0][1]) == (10, hours_off)


@pytest.mark.parametrize(("days", "first"), [(6, "train"), (7, "taxi")])
def test_a_crew_away_may_work_home_on_a_seventh_day_but_not_an_eighth(days, first):
    crews = [crew(station_id="A", released_minute=-10 * HOUR, consecutive_days=days), crew("c2")]
    _, by_statute = both_ways([run("back", "A", "H", 1, 5)], crews)
    assert roster(by_statute)[0][0] == first


def test_days_in_a_row_are_counted_within_the_plan():
    trains = [
        run(f"{n}{a}", a, b, 24 * n + hour, 3) for n in range(7) for a, b, hour in (("H", "A", 8), ("A", "H", 12))
    ]
    by_pool, by_statute = both_ways(trains)
    assert delay_minutes(by_pool) == 0
    assert roster(by_statute)[12][1] == 5 * 24 + 15 + 48


def test_a_crew_short_of_hours_is_passed_over():
    crews = [crew(released_minute=-2 * DAY, month_duty_minutes=270 * HOUR), crew("c2")]
    by_pool, by_statute = both_ways([run("out", "H", "A", 0, 5)], crews)  # five hours fit, but not the ride home
    assert roster(by_pool) and not roster(by_statute) and delay_minutes(by_statute) == 0


def test_hours_start_again_with_the_calendar_month():
    crews = [crew(month_duty_minutes=276 * HOUR)]
    _, by_statute = both_ways([run("out", "H", "A", 40, 5)], crews, top={"start_date": "2027-03-29"})
    assert roster(by_statute)[0] == ("train", 72, 77)


def test_a_busy_month_stays_within_the_law():
    result = audited_plan(shuttle(2, crews=6, hours=9, settings=STATUTE | {"horizon_days": 28}))
    assert len(result.tables["crew_legs"]) == 112


def test_months():
    start = date(2026, 12, 28)
    assert [statute.month_of(start, minute) for minute in (-40 * DAY, 4 * DAY - 1, 4 * DAY, 35 * DAY)] == [0, 0, 1, 2]
    assert [statute.month_start_minute(start, month) for month in (1, 2)] == [4 * DAY, 35 * DAY]
    assert (statute.month_of(None, 30 * DAY), statute.month_start_minute(None, 2)) == (1, 60 * DAY)
