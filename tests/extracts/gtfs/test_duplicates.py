from datetime import date

import pytest

from tests.extracts.gtfs.feeds import CALENDAR, imported, linked, said, save_feed, trains_of, trip

OVERLAP = CALENDAR + "old,1,1,1,1,1,1,1,20260302,20260317\nnew,1,1,1,1,1,1,1,20260316,20260405\n"
OUT = "A 06:00:00, B 06:10:00, C 06:30:00"


@pytest.mark.parametrize("number", ["7", ""])
def test_overlapping_calendars_give_each_run_once(number, tmp_path):
    trips = [trip(service, OUT, service, block=service, number=number) for service in ("old", "new")]
    result = imported(save_feed(tmp_path, *trips, calendar=OVERLAP), date(2026, 3, 16))
    assert (result.runs, len(trains_of(result))) == (7, 1)
    assert "Left out: 2 runs that repeat the number" in said(result)
    assert "trip old repeats new" in said(result)


def test_duplicates_do_not_make_a_week_the_busiest(tmp_path):
    trips = [trip(service, OUT, service, number="7") for service in ("old", "new")]
    feed = save_feed(tmp_path, *trips, trip("fair", "C 09:00:00, A 10:00:00", "fair"), calendar=OVERLAP)
    result = imported(feed, week=None)
    assert result.week == date(2026, 3, 2)
    assert "The week from 2026-03-16 only seems busier: it has 2 runs that repeat" in said(result)
    (feed / "calendar_dates.txt").write_text("service_id,date,exception_type\nfair,20260325,1\n")
    result = imported(feed, week=None)
    assert (result.week, result.runs) == (date(2026, 3, 23), 8)


def test_a_run_listed_under_both_days_of_its_night_is_one(tmp_path):
    trips = (
        trip("late", "A 24:10:00, C 24:40:00", "work", number="7"),
        trip("early", "A 00:10:00, C 00:40:00", number="7"),
    )
    assert imported(save_feed(tmp_path, *trips)).runs == 7


@pytest.mark.parametrize(
    ("calls", "first", "second"),
    [
        (OUT, {"number": "7"}, {"number": "8"}),
        (OUT, {"block": "a"}, {"block": "b"}),
        (OUT, {"headsign": "Coast"}, {"headsign": "Hills"}),
        ("A 06:00:00, C 06:30:00", {"number": "7"}, {"number": "7"}),
    ],
)
def test_portions_and_trains_with_other_stops_are_no_duplicates(calls, first, second, tmp_path):
    assert imported(save_feed(tmp_path, trip("a", OUT, **first), trip("b", calls, **second))).runs == 14


def test_a_duplicates_link_passes_to_the_run_that_is_kept(tmp_path):
    trips = [trip(name, "A 06:00:00, B 06:10:00", number="7") for name in ("kept", "repeat")]
    feed = save_feed(
        tmp_path, *trips, trip("on", "B 06:11:00, C 06:30:00", number="8"), transfers=linked("repeat,on,4")
    )
    assert imported(feed).extract["continuations"].select("from_train", "to_train").rows() == [("7", "8")]
