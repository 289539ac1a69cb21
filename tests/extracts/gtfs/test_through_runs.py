import random

import polars as pl
import pytest

from tests.extracts.gtfs.feeds import CALENDAR, FILES, imported, linked, said, save_feed, trains_of, trip

WEEK_MINUTES = 7 * 1440
DAYS = range(1, 8)
STOPS = FILES["stops"] + "D,Damson,50.1,8.2\nE,Elm,49.9,8\nB2,Birch Low Level,50.101,8\n"
IN, ON = "A 06:00:00, B 06:20:00", "B 06:22:00, C 06:40:00"


def feed_of(folder, *trips, **files):
    return save_feed(folder, *trips, **{"stops": STOPS, **files})


def rows_of(result):
    return result.extract["continuations"].select("from_train", "to_train", "reverses", "min_stop_minutes").rows()


def ties(folder, result):
    """(trip, day, next trip) for each run that the rows tie: to the next run, if that leaves within 24 hours."""
    runs = pl.read_csv(
        folder / "extract" / "gtfs" / "runs.csv", schema_overrides={"trip_id": pl.String, "train_id": pl.String}
    )
    durations, found = dict(trains_of(result, "train_id", "duration_minutes")), set()
    for train, onward, *_ in rows_of(result):
        for name, day, minute in runs.filter(train_id=train).select("trip_id", "day", "minute").rows():
            departures = runs.filter(train_id=onward).select("minute", "trip_id").rows()
            wait, other = min(((at - minute - durations[train]) % WEEK_MINUTES, other) for at, other in departures)
            if wait < 1440:
                found.add((name, day, other))
    return found


@pytest.mark.parametrize(
    ("onward", "numbers", "expected"),
    [
        (ON, ("", ""), [(False, 2)]),
        ("B 06:20:00, C 06:40:00", ("1", "2"), [(False, 0)]),
        ("B 06:50:00, C 07:40:00", ("", ""), [(False, 30)]),
        ("B 06:51:00, C 07:40:00", ("", ""), []),
        ("B 07:30:00, C 07:40:00", ("1", "1"), [(False, 70)]),
        ("B 06:22:00, A 06:40:00", ("", ""), []),
        ("B 06:22:00, A 06:40:00", ("1", "1"), []),
        ("B 06:22:00, E 06:40:00", ("", ""), []),
        ("B 06:22:00, E 06:40:00", ("1", "1"), [(True, 2)]),
        ("C 06:22:00, D 06:40:00", ("", ""), []),
    ],
)
def test_a_block_runs_through_if_it_goes_on_soon_or_keeps_its_number(onward, numbers, expected, tmp_path):
    trips = trip("in", IN, block="a", number=numbers[0]), trip("on", onward, block="a", number=numbers[1])
    assert [row[2:] for row in rows_of(imported(feed_of(tmp_path, *trips)))] == expected


def test_a_lines_name_in_place_of_a_train_number_ties_nothing(tmp_path):
    ways = "A 06:00:00, B 06:20:00", "B 07:00:00, C 07:20:00", "C 08:00:00, B 08:20:00", "B 09:00:00, A 09:20:00"
    trips = [trip(n, calls, block="a", number="S1") for n, calls in enumerate(ways)]
    assert rows_of(imported(feed_of(tmp_path, *trips))) == []


def test_a_ring_runs_through(tmp_path):
    trips = [trip(hour, f"A {hour}:00:00, B, D, A {hour}:58:00", block="a") for hour in (10, 11)]
    assert rows_of(imported(feed_of(tmp_path, *trips))) == [("S1@1000", "S1@1100", False, 2)]


def test_a_block_id_means_another_train_on_another_day(tmp_path):
    trips = (
        trip("in", IN, block="a"),
        trip("on", ON, "work", block="a"),
        trip("branch", "B 06:23:00, D 06:40:00", "sun", block="a"),
        trip("other", ON, "sun", block="b"),
    )
    result = imported(feed_of(tmp_path, *trips))
    assert ties(tmp_path, result) == {*(("in", day, "on") for day in range(1, 6)), ("in", 7, "branch")}
    assert "Kept 6 through runs on one train, without a turn: 6 from blocks." in result.lines()


def test_two_agencies_may_use_one_block_id(tmp_path):
    files = {"agency": FILES["agency"] + "W,West,Europe/Berlin\n", "routes": FILES["routes"] + "r2,W,W1,2\n"}
    trips = (
        trip("in", IN, block="1"),
        trip("on", ON, block="1"),
        trip("w", "D 06:10:00, E 06:50:00", route="r2", block="1"),
    )
    assert ties(tmp_path, imported(feed_of(tmp_path, *trips, **files))) == {("in", day, "on") for day in DAYS}


@pytest.mark.parametrize(
    ("onward", "options", "transfers", "days"),
    [
        ("B 24:02:00, C 24:30:00", {"block": "a"}, None, DAYS),
        ("B 00:02:00, C 00:30:00", {"block": "a", "number": "7"}, None, DAYS),
        ("B 00:02:00, C 00:30:00", {}, linked("in,on,4"), DAYS),
        ("B 00:02:00, C 00:30:00", {"block": "a"}, None, ()),
    ],
)
def test_through_runs_pass_midnight_and_the_end_of_the_week(onward, options, transfers, days, tmp_path):
    trips = trip("in", "A 23:30:00, B 23:59:00", **options), trip("on", onward, **options)
    result = imported(feed_of(tmp_path, *trips, transfers=transfers))
    assert ties(tmp_path, result) == {("in", day, "on") for day in days}


@pytest.mark.parametrize(("kind", "rows"), [(4, 1), (5, 1), (1, 0), ("", 0)])
def test_both_kinds_of_linked_trips_keep_the_vehicle(kind, rows, tmp_path):
    feed = feed_of(
        tmp_path, trip("in", IN), trip("back", "B 06:22:00, A 06:40:00"), transfers=linked(f"in,back,{kind}")
    )
    assert rows_of(imported(feed)) == [("S1@0600", "S1@0622", True, 2)] * rows


def test_transfers_overrule_blocks(tmp_path):
    trips = trip("in", IN, block="a"), trip("on", ON, block="a"), trip("branch", "B 06:30:00, D 06:50:00", "sun")
    result = imported(feed_of(tmp_path, *trips, transfers=linked("in,branch,4")))
    assert ties(tmp_path, result) == {*(("in", day, "on") for day in range(1, 7)), ("in", 7, "branch")}


def test_each_run_of_a_headway_goes_on_as_the_next(tmp_path):
    spans = "trip_id,start_time,end_time,headway_secs\nin,06:00:00,07:00:00,900\non,06:22:00,07:00:00,1800\n"
    feed = feed_of(tmp_path, trip("in", IN), trip("on", ON), frequencies=spans, transfers=linked("in,on,4"))
    assert rows_of(imported(feed)) == [("S1@0600", "S1@0622", False, 2), ("S1@0630", "S1@0652", False, 2)]


def test_the_two_sides_of_a_link_become_one_station(tmp_path):
    feed = feed_of(tmp_path, trip("in", IN), trip("on", "B2 06:22:00, C 06:40:00"), transfers=linked("in,on,4"))
    result = imported(feed)
    assert (trains_of(result, "origin", "destination"), len(rows_of(result))) == ([("A", "B"), ("B", "C")], 1)


def test_links_that_cannot_be_kept_are_named_and_those_of_other_trips_passed_over(tmp_path):
    trips = (
        trip("in", IN),
        trip("early", "B 06:19:00, C 06:40:00"),
        trip("far", "D 06:30:00, C 06:50:00"),
        trip("summer", ON, "never"),
        trip("coach", ON, route_type=3),
    )
    rows = linked("in,early,4", "in,far,4", "in,summer,4", "in,coach,4", "in,gone,5", ",,4")
    result = imported(feed_of(tmp_path, *trips, transfers=rows))
    assert rows_of(result) == []
    assert "within 12 hours after it: row 2 (in to early), row 3 (in to far)." in said(result)
    assert "not in trips.txt: row 6 (in to gone), row 7 (blank to blank)." in said(result)


def test_parts_of_one_train_that_overlap_are_named(tmp_path):
    trips = trip("in", IN, block="a", number="7"), trip("on", "B 06:15:00, C 06:40:00", block="a", number="7")
    assert "Not kept: 7 through runs of one block and number" in said(imported(feed_of(tmp_path, *trips)))


def test_a_train_that_splits_has_both_portions_from_its_origin(tmp_path):
    trips = (
        trip("first", "E 05:30:00, A 05:59:00"),
        trip("in", IN),
        trip("on", ON),
        trip("branch", "B 06:25:00, D 06:50:00", "sun"),
    )
    result = imported(feed_of(tmp_path, *trips, transfers=linked("first,in,4", "in,on,4", "in,branch,4")))
    assert trains_of(result, "origin", "min_units", "max_units", "days")[:4] == [
        ("E", 1, 1, [1, 2, 3, 4, 5, 6]),
        ("E", 2, 2, [7]),
        ("A", 1, 1, [1, 2, 3, 4, 5, 6]),
        ("A", 2, 2, [7]),
    ]
    assert result.extract.settings.assignment.split_consists


@pytest.mark.parametrize("seed", range(10))
def test_the_rows_tie_exactly_the_runs_that_the_feed_ties(seed, tmp_path):
    """Trips with equal times and random days, linked at random along a line."""
    pick = random.Random(seed)
    legs = "E 22:00:00, A 22:30:00", "A 22:31:00, B 23:55:00", "B 24:05:00, C 24:30:00"
    days = {f"{leg}{twin}": {day for day in DAYS if pick.random() < 0.6} for leg in range(3) for twin in "xyz"}
    calendar = "".join(
        f"{name},{','.join(str(int(day in on)) for day in DAYS)},20260101,20261231\n" for name, on in days.items()
    )
    pairs = [(a, b) for a in days for b in days if int(b[0]) == int(a[0]) + 1 and pick.random() < 0.3]
    trips = [trip(name, legs[int(name[0])], name, number=name) for name in days]
    feed = feed_of(tmp_path, *trips, calendar=CALENDAR + calendar, transfers=linked(*(f"{a},{b},4" for a, b in pairs)))
    assert ties(tmp_path, imported(feed)) == {(a, day, b) for a, b in pairs for day in days[a] & days[b]}
