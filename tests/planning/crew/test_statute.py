"""Each limit of the statute changes a plan that the pools' own rules would allow."""

from datetime import date

import pytest

from railplan.planning.crew.districts.rules import statute
from tests.planning.crew.cases import (
    DAY,
    DETENTION,
    HOUR,
    STATUTE,
    TAXI,
    WAGE,
    audited_plan,
    crew,
    crew_extract,
    delay_minutes,
    pool,
    roster,
    run,
    shuttle,
    taxi_link,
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
    # Holding one round trip until the crew has had a day off is cheaper than its 48 hours after six days.
    assert delay_minutes(by_statute) == (7 + 6) * HOUR


METHODS = ["auto", "relaxed", "qcp", "scg"]


def round_trips(hours):
    """Two hours out and two back at once, from each of these hours."""
    return [run(f"{at}{a}", a, b, at + later, 2) for at in hours for a, b, later in (("H", "A", 0), ("A", "H", 2))]


@pytest.mark.parametrize("method", METHODS)
def test_a_calendar_day_without_a_start_does_not_end_the_days_in_a_row(method):
    # No tour starts on day 4, but the crew is never off for 24 hours. Its seventh tour has to wait.
    extract = crew_extract(round_trips([2, 25, 48, 71, 96, 112, 128]), settings=STATUTE | {"method": method})
    starts = [start for _, start, _ in roster(audited_plan(extract))[::2]]
    # Cheapest is to hold the third by 5 hours or the fifth by 3, which makes a day off; not to wait out 48 hours.
    assert starts == [2, 25, 48, 71, 99, 113, 128]


def test_two_tours_on_one_calendar_day_are_two_days():
    trains = round_trips(range(0, 98, 14))
    assert delay_minutes(audited_plan(crew_extract(trains))) == 0
    assert delay_minutes(audited_plan(crew_extract(trains, settings=STATUTE))) > 0


@pytest.mark.parametrize(("minutes_off", "late_minutes"), [(DAY, 0), (DAY - 1, 2)])
def test_twenty_four_hours_off_end_the_days_in_a_row(minutes_off, late_minutes):
    crews = [crew(released_minute=20 * HOUR - minutes_off, consecutive_days=5)]
    assert delay_minutes(audited_plan(crew_extract(round_trips([20, 40]), crews, STATUTE))) == late_minutes


def test_of_two_trains_called_at_once_either_may_go_to_the_first_crew():
    # Only the second crew has the days for `next`. It is rested at hour 23 after the short train, and 24 otherwise.
    trains = [run("short", "H", "A", 0, 9), run("long", "H", "A", 0, 10)]
    trains += [run("next", "H", "A", 22, 4), run("last", "H", "A", 40, 4)]
    crews = [crew(released_minute=-900, consecutive_days=5), crew("c2", released_minute=-800)]
    assert delay_minutes(audited_plan(crew_extract(trains, crews, STATUTE))) == HOUR


def long_hauls(hours, **settings):
    """Trains of twelve hours, from each of which the ride home is five hours of limbo. A night away costs 900."""
    trains = [run(f"t{at}", "H", "A", at, 12) for at in hours]
    tables = {"crew_districts": [taxi_link(taxi_minutes=300)], "crew_pools": [pool(detention_after_minutes=0)]}
    return crew_extract(trains, None, STATUTE | {"horizon_days": 28} | settings, {"cycle_days": 28}, **tables)


def rides_at_once(result):
    return [ride[1] == train[2] for train, ride in zip(roster(result)[::2], roster(result)[1::2], strict=True)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("tours", [6, 7, 9])
def test_limbo_stops_at_thirty_hours_a_month(method, tours):
    result = audited_plan(long_hauls(range(0, 70 * tours, 70), method=method))
    assert sum(rides_at_once(result)) == 6
    assert result.objective == tours * (12 * WAGE + 5 * TAXI) + (tours - 6) * 10 * DETENTION


def test_limbo_is_saved_early_for_the_tours_that_cannot_spare_a_night():
    # After the fourth and later tours there is no time to rest away and at home too.
    result = audited_plan(long_hauls([0, 70, 140, 210, 243, 276, 309, 342, 420], max_delay_minutes=0))
    assert sum(rides_at_once(result)) == 6 and all(rides_at_once(result)[3:7])


MARCH_ENDS_AT_HOUR_72 = {"start_date": "2027-03-29"}


@pytest.mark.parametrize(("hours_left", "start"), [(2, 70), (1, 71)])
def test_only_the_hours_before_the_months_end_count_in_that_month(hours_left, start):
    crews = [crew(month_duty_minutes=(276 - hours_left) * HOUR)]
    result = audited_plan(crew_extract([run("out", "H", "A", 70, 8)], crews, STATUTE, MARCH_ENDS_AT_HOUR_72))
    assert roster(result)[0] == ("train", start, start + 8)


def test_a_span_of_service_is_split_at_the_months_end():
    end, full = 30 * DAY, statute.MAX_MONTH_LIMBO_MINUTES
    assert statute.with_service(statute.MonthTotals(0, 0, full - 10), None, end - 60, end + 90, 100) == (1, 90, 90)
    assert statute.with_service(statute.MonthTotals(0, 0, full - 9), None, end - 60, end + 90, 100) is None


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
    assert [statute.month_end_minute(start, month) for month in (0, 1)] == [4 * DAY, 35 * DAY]
    assert (statute.month_of(None, 30 * DAY), statute.month_end_minute(None, 1)) == (1, 60 * DAY)
