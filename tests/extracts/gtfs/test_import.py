import shutil
from datetime import date

import pytest

from railplan.core.errors import InputError
from railplan.extracts.gtfs import import_gtfs
from railplan.extracts.reading import read_extract
from railplan.extracts.validation import validate
from tests.extracts.gtfs.feeds import CALENDAR, FILES, MONDAY, SHUTTLE, imported, said, save_feed, trains_of, trip

DAILY = [1, 2, 3, 4, 5, 6, 7]
SHUTTLE_TRAINS = [(360, 30, DAILY), (420, 30, DAILY)]
DATES = "service_id,date,exception_type\n"


def test_a_feed_becomes_a_valid_extract(tmp_path):
    result = imported(save_feed(tmp_path), turn_minutes=7)
    assert (result.runs, result.week, result.operator_trains) == (14, MONDAY, None)
    assert trains_of(result) == SHUTTLE_TRAINS
    assert trains_of(result, "train_id", "origin", "distance") == [("S1@0600", "A", 22.24), ("S1@0700", "C", 22.24)]
    stations = result.extract["stations"].select("name", "min_connection_minutes").rows()
    assert stations == [("Ash", 7), ("Birch", 7), ("Cedar", 7)]
    assert not result.extract.has("light_moves")
    assert validate(read_extract(tmp_path / "extract")).warnings == ()


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_zip(wrapped, tmp_path):
    feed = save_feed(tmp_path / "in")
    shutil.make_archive(tmp_path / "feed", "zip", feed.parent if wrapped else feed)
    assert trains_of(imported(tmp_path / "feed.zip")) == SHUTTLE_TRAINS


@pytest.mark.parametrize(
    "untidy",
    [
        lambda lines: ["\ufeff" + lines[0], *lines[1:]],
        lambda lines: [line.replace(",", ", ") + "\r" for line in lines],
        lambda lines: [lines[0], *reversed(lines[1:]), *lines[1:], "", ""],
        lambda lines: [line.replace("06:", "6:").replace("Birch", 'Birch 5" gauge') for line in lines],
        lambda lines: [",".join(f'"{cell}"' for cell in line.split(",")) for line in lines],
        lambda lines: [", ".join(f'"{cell}"' for cell in line.split(",")) for line in lines],
        lambda lines: ["\r".join(lines)],
        lambda lines: [lines[0], *(line.rstrip(",") for line in lines[1:])],
    ],
)
def test_untidy_files(untidy, tmp_path):
    feed = save_feed(tmp_path, frequencies="")
    for file in feed.iterdir():
        if lines := file.read_text().splitlines():
            file.write_text("\n".join(untidy(lines)), encoding="utf-8")
    assert trains_of(imported(feed)) == SHUTTLE_TRAINS


def test_calendar_dates_add_and_remove_days(tmp_path):
    dates = DATES + "work,20260303,2\nwork,20260307,1\nwork,20260302,1\n"
    feed = save_feed(tmp_path, trip("t", "A 06:00:00, C 06:30:00", "work"), calendar_dates=dates)
    assert trains_of(imported(feed), "days") == [([1, 3, 4, 5, 6],)]
    (feed / "calendar.txt").unlink()
    assert trains_of(imported(feed, week=None), "days") == [([1, 6],)]


def test_frequencies_exclude_their_end(tmp_path):
    spans = "trip_id,start_time,end_time,headway_secs\nt,08:00:00,08:30:00,900\nt,08:30:00,08:33:00,150\n"
    feed = save_feed(tmp_path, trip("t", "A 00:00:00, C 00:30:30", "sun"), frequencies=spans)
    assert trains_of(imported(feed)) == [(480, 30, [7]), (495, 30, [7]), (510, 30, [7]), (512, 31, [7])]


def test_times_past_midnight(tmp_path):
    trips = trip("far", "A 49:10:00, C 83:10:00", "sun"), trip("wrapped", "C 23:50:00, B, A 00:20:00", "sun")
    assert trains_of(imported(save_feed(tmp_path, *trips))) == [(70, 34 * 60, [2]), (1430, 30, [7])]


def test_runs_with_the_same_times_are_one_train_but_never_on_the_same_day(tmp_path):
    services = {"a": "work", "b": "sun", "c": "sun"}
    trips = [trip(name, "A 06:00:00, C 06:30:00", days, block=name) for name, days in services.items()]
    assert trains_of(imported(save_feed(tmp_path, *trips)), "train_id", "days") == [
        ("S1@0600", [1, 2, 3, 4, 5, 7]),
        ("S1@0600#2", [7]),
    ]


@pytest.mark.parametrize(("week", "night_minute"), [(date(2026, 3, 23), 30), (date(2026, 10, 19), 150), (MONDAY, 90)])
def test_on_the_day_of_a_clock_change_times_count_from_noon_less_twelve_hours(week, night_minute, tmp_path):
    trips = trip("night", "A 01:30:00, C 04:30:00", "sun"), trip("day", "C 08:00:00, A 08:30:00")
    result = imported(save_feed(tmp_path, *trips), week)
    assert trains_of(result) == [(night_minute, 180, [7]), (480, 30, DAILY)]
    assert any("clocks change" in line for line in result.lines()) == (week != MONDAY)


def test_agencies_in_other_time_zones_are_put_on_one_clock(tmp_path):
    more = {"agency": FILES["agency"] + "W,West Rail,Europe/London\n", "routes": FILES["routes"] + "r2,W,W1,2\n"}
    feed = save_feed(tmp_path, *SHUTTLE, trip("w", "A 23:30:00, B 23:40:00", "sun", "r2"), **more)
    assert trains_of(imported(feed)) == [(30, 10, [1]), *SHUTTLE_TRAINS]
    assert trains_of(imported(feed, agencies=["west rail"])) == [(1410, 10, [7])]


@pytest.mark.parametrize(
    ("options", "routes", "note"),
    [
        ({}, {"S1", "X", "U"}, "Left out: 7 runs of bus (route type 714)."),
        ({"route_types": [2]}, {"S1", "X"}, "Left out: 7 runs of metro (route type 401)."),
        ({"route_types": [3]}, {"SEV"}, "Left out: 7 runs of rail (route type 2)."),
        ({"routes": ["s1", "r3"]}, {"S1", "U"}, "Left out: 14 runs of other routes."),
    ],
)
def test_filters_say_what_they_left_out(options, routes, note, tmp_path):
    trips = [trip(f"t{n}", f"A 0{n}:00:00, C 0{n}:30:00", route=f"r{n}") for n in (1, 2, 3, 4)]
    feed = save_feed(tmp_path, *trips, routes=FILES["routes"] + "r2,R,X,102\nr3,R,U,401\nr4,R,SEV,714\n")
    result = imported(feed, **options)
    assert {train_id.partition("@")[0] for (train_id,) in trains_of(result, "train_id")} == routes
    assert note in result.lines()


def test_trips_without_times_are_left_out_and_counted(tmp_path):
    result = imported(save_feed(tmp_path, *SHUTTLE, trip("a", "A 06:00:00", "sun"), trip("b", "A, C 06:00:00", "sun")))
    assert result.runs == 14
    assert "Left out: 2 runs of trips without times at two stops: trip a (stop_times.txt, row 8)," in said(result)


def test_a_trip_that_ends_before_it_starts_is_named(tmp_path):
    backward = trip("x", "A 12:00:00, C 11:50:00")
    note = "Left out: 7 runs of trips that end before they start: trip x (stop_times.txt, row 9)."
    assert note in imported(save_feed(tmp_path, *SHUTTLE, backward)).lines()
    with pytest.raises(InputError, match="end before they start: trip x"):
        imported(save_feed(tmp_path / "alone", backward))


def test_stops_that_are_not_in_stops_txt_are_named(tmp_path):
    result = imported(save_feed(tmp_path, trip("a", "A 06:00:00, Y, C 06:30:00"), trip("b", "X 07:00:00, Y 08:00:00")))
    assert "stop Y (stop_times.txt, row 3), stop X (stop_times.txt, row 5)." in said(result)


@pytest.mark.parametrize(("latitude", "origin"), [(50.2003, "P1"), (50.204, "P2"), ("", "P2")])
def test_parent_stations_of_one_name_merge_only_at_one_place(latitude, origin, tmp_path):
    stops = f"""stop_id,stop_name,stop_lat,stop_lon,parent_station
A,Ash,50,8,
P1,Cedar,50.2,8,
P2,Cedar Station,{latitude},8,
C1,Platform 1,,,P1
C2,Platform 2,,,P2
"""
    trips = trip("a", "A 06:00:00, C1 06:30:00"), trip("b", "C2 07:00:00, A 08:00:00")
    result = imported(save_feed(tmp_path, *trips, stops=stops))
    assert trains_of(result, "origin", "destination") == [("A", "P1"), (origin, "A")]


def stops_of(result):
    columns = "train_id", "station_id", "arrival_offset_minutes", "departure_offset_minutes"
    return result.extract["train_stops"].select(columns).rows()


def test_stops_on_the_way_are_kept_and_those_without_times_get_them_by_distance(tmp_path):
    assert stops_of(imported(save_feed(tmp_path))) == [("S1@0600", "B", 15, 15), ("S1@0700", "B", 10, 10)]


def test_stops_out_of_order_still_give_a_valid_extract(tmp_path):
    calls = "A 06:00:00, B 06:20:00, C 06:10:00, C 06:10:00, B 06:50:00, A 06:40:00"
    result = imported(save_feed(tmp_path, trip("t", calls)))
    assert [stop[1:3] for stop in stops_of(result)] == [("B", 20), ("C", 20), ("B", 40)]
    assert validate(read_extract(tmp_path / "extract")).warnings == ()


def test_more_stops_than_a_table_holds_are_left_out_with_a_note(tmp_path, monkeypatch):
    monkeypatch.setattr("railplan.extracts.gtfs.importer.MAX_ROWS", 2)
    result = imported(save_feed(tmp_path))
    assert (stops_of(result), result.extract["stations"].height) == ([], 2)
    assert "more than a table holds" in said(result)


def test_each_train_keeps_its_own_route_headsign_and_stops(tmp_path):
    trips = (
        trip("a", "A 06:00:00, B 06:10:00, C 06:30:00", "work", headsign="Cedar"),
        trip("b", "A 06:00:00, C 06:30:00", "sun", headsign="=Cedar fast"),
    )
    result = imported(save_feed(tmp_path, *trips))
    assert trains_of(result, "route_id", "route_name", "headsign") == [
        ("r1", "S1", "Cedar"),
        ("r1", "S1", "Cedar fast"),
    ]
    assert stops_of(result) == [("S1@0600", "B", 10, 10)]


def test_platforms_merge_by_parent_or_by_name_and_distance(tmp_path):
    stops = """stop_id,stop_name,stop_lat,stop_lon,parent_station
A,=Ash,50,8,
A1,Track 1,50,8,A
A2,Track 2,50,8,A
C1,Cedar Northbound,50.2,8,
C2,Cedar - Platform 2,50.201,8,
F,Cedar,51,8,
"""
    trips = (
        trip("a", "A1 06:00:00, C1 06:30:00"),
        trip("b", "C2 07:00:00, F 08:00:00"),
        trip("c", "F 09:00:00, A2 10:00:00"),
    )
    result = imported(save_feed(tmp_path, *trips, stops=stops))
    assert trains_of(result, "origin", "destination") == [("A", "C1"), ("C1", "F"), ("F", "A")]
    assert result.extract["stations"]["name"][0] == "Ash"


@pytest.mark.parametrize(
    ("stated", "km"), [(25, 25), (25_000, 25), (15.534, 25), (82_021, 25), (0, 22.24), (200, 22.24)]
)
def test_the_unit_of_distance_is_worked_out(stated, km, tmp_path):
    feed = save_feed(tmp_path, trip("t", f"A 06:00:00 100, C 06:30:00 {100 + stated}"))
    assert trains_of(imported(feed), "distance") == [(km,)]


def test_a_shape_gives_the_distance_of_trips_that_run_all_of_it(tmp_path):
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\ns,50,8,1\ns,50.2,8,10\ns,50.25,8,2\n"
    trips = trip("all", "A 06:00:00, C 06:30:00", shape="s"), trip("part", "A 07:00:00, B 07:30:00", shape="s")
    assert trains_of(imported(save_feed(tmp_path, *trips, shapes=shapes)), "distance") == [(33.36,), (11.12,)]


def test_empty_moves_follow_the_feeds_own_running_times(tmp_path):
    feed = save_feed(tmp_path, trip("a", "A 06:00:00, B 06:12:00"), trip("b", "B 07:00:00, C 07:20:00"))
    moves = imported(feed).extract["light_moves"].select("origin", "destination", "duration_minutes", "distance")
    assert moves.rows() == [("C", "A", 32, 22.24)]


def test_a_turning_loop_is_a_short_empty_move(tmp_path):
    stops = FILES["stops"] + "A2,Ash Road,50.0045,8\nC2,Cedar Road,50.2045,8\n"
    feed = save_feed(tmp_path, trip("a", "A 06:00:00, C 06:30:00"), trip("b", "C2 07:00:00, A2 07:30:00"), stops=stops)
    moves = imported(feed).extract["light_moves"].select("origin", "destination", "duration_minutes").rows()
    assert {("C", "C2", 2), ("A2", "A", 2)} <= set(moves)


def test_the_busiest_full_week_is_the_default(tmp_path):
    extras = trip("fair", "A 09:00:00, C 09:30:00", "fair"), trip("gala", "A 10:00:00, C 10:30:00", "gala")
    dates = (
        DATES + "fair,20260513,1\n" + "".join(f"{name},2026022{day},1\n" for name in ("fair", "gala") for day in "5678")
    )
    calendar = CALENDAR + "all,1,1,1,1,1,1,1,20260225,99991231\n"
    result = imported(save_feed(tmp_path, *SHUTTLE, *extras, calendar=calendar, calendar_dates=dates), week=None)
    assert (result.week, result.runs) == (date(2026, 5, 11), 15)
    assert "2026-05-11" in result.lines()[0]


def test_any_date_names_its_week_and_idle_days_are_pointed_out(tmp_path):
    result = imported(save_feed(tmp_path), date(2026, 2, 27))
    assert (result.week, result.runs) == (date(2026, 2, 23), 10)
    assert "Nothing runs on Mon 2026-02-23, Tue 2026-02-24." in result.lines()


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        ({}, {"week": date(2027, 1, 4)}, "covers 2026-02-25 to 2026-11-30"),
        ({}, {"agencies": ["Valey Rail"]}, "Did you mean Valley Rail"),
        ({}, {"turn_minutes": -1}, "0 to 1440"),
        ({"routes": "route_id,route_type\nr1,3\n"}, {}, r"No rail route .* bus"),
        ({"stop_times": None, "calendar": None}, {}, "lacks stop_times.txt, calendar.txt or calendar_dates.txt"),
        ({"trips": "route_id,trip_id\nr1,out\n"}, {}, "trips.txt, column service_id"),
        ({"trips": "route_id,service_id,trip_id\n"}, {}, "No chosen trip runs"),
        ({"calendar": CALENDAR + "all,1,1,1,1,1,1,1,20260231,20261130\n"}, {}, "row 2, column start_date"),
        ({"agency": "agency_timezone\nMars/Olympus\n"}, {}, "Mars/Olympus"),
        ({"stop_times": ""}, {}, "No chosen trip has times"),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\nout,8:00:00,9:00:00,0\n"}, {}, "headway_secs"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(files, options, words, tmp_path):
    with pytest.raises(InputError, match=words):
        imported(save_feed(tmp_path, **files), **options)
    assert not (tmp_path / "extract").exists()


def test_a_feed_that_is_taken_for_an_extract_points_to_the_import(tmp_path):
    with pytest.raises(InputError, match="import-gtfs"):
        read_extract(save_feed(tmp_path))


def test_an_edited_extract_is_not_overwritten_unasked(tmp_path):
    feed = save_feed(tmp_path)
    imported(feed)
    (tmp_path / "extract" / "fleet.csv").write_text("type_id\nmine\n")
    with pytest.raises(InputError, match="not empty"):
        import_gtfs(feed, tmp_path / "extract")
    assert "mine" in (tmp_path / "extract" / "fleet.csv").read_text()
