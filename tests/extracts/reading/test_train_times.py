from datetime import date, datetime

import pytest

from railplan.extracts.reading import read_extract
from tests.extracts.reading.files import TRAIN_HEADER, column_of, only_problem, save, workbook_of

TIMES = ("train_id", "departure", "duration_minutes", "days")


def save_trains(folder, columns, *rows, **more):
    """Trains from X to Y; each row starts with its train_id."""
    return save(
        folder, trains="\n".join([f"origin,destination,train_id,{columns}", *(f"X,Y,{row}" for row in rows)]), **more
    )


def times_of(path, overrides=()):
    reading = read_extract(path, overrides)
    assert reading.problems == ()
    return reading.extract["trains"].select(TIMES).rows()


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        ("06:00,07:30,,", 90),
        ("23:00,01:00,,", 120),
        ("23:00,25:00,,", 120),
        ("23:00,25:00,1,", 120),
        ("25:00,02:00,1,", 60),
        ("06:00,07:00,2,", 2940),
        ("06:00,07:00,,1500", 1500),
        ("06:00,,,45", 45),
    ],
)
def test_an_arrival_gives_the_duration(cells, minutes, tmp_path):
    save_trains(tmp_path, "departure,arrival,arrival_day_offset,duration_minutes", f"a,{cells}")
    assert column_of(tmp_path, "trains", "duration_minutes") == [minutes]


@pytest.mark.parametrize("cells", ["23:00,01:00,0,", "06:00,06:00,,", "06:00,07:00,,45", "06:00,07:00,1,60"])
def test_an_arrival_that_makes_no_sense_is_refused(cells, tmp_path):
    save_trains(tmp_path, "departure,arrival,arrival_day_offset,duration_minutes", f"a,{cells}")
    assert only_problem(tmp_path).column == "arrival"


def test_a_departure_past_midnight_moves_the_days_in_every_table(tmp_path):
    save(
        tmp_path,
        trains=f"{TRAIN_HEADER},days,latest_arrival\na,X,Y,25:10,5,Fri Sun,26:00\nb,X,Y,23:59,5,Fri Sun,\n",
        light_moves="origin,destination,duration_minutes,departure,days\nX,Y,5,24:00,Mon\nX,Y,5,,\n",
        current_plan="train_id,days,type_id,active_units\na,Fri,A,1\nb,Fri,A,1\n",
    )
    assert times_of(tmp_path) == [("a", 70, 5, [1, 6]), ("b", 1439, 5, [5, 7])]
    assert column_of(tmp_path, "trains", "latest_arrival") == [120, None]
    assert column_of(tmp_path, "light_moves", "days") == [[2], [1, 2, 3, 4, 5, 6, 7]]
    assert column_of(tmp_path, "current_plan", "days") == [[6], [5]]


def test_weekdays_in_a_one_day_cycle(tmp_path):
    save_trains(tmp_path, "departure,duration_minutes,days", "a,06:00,5,Mon-Fri", "b,06:00,5,Sat")
    reading = read_extract(tmp_path, ["cycle_days=1"])
    assert [(problem.row, "dropped" in problem.message) for problem in reading.problems] == [(3, True)]
    assert "Mon-Fri is planned as daily" in reading.warnings[0]


@pytest.mark.parametrize(
    "lines",
    [
        ("departure,arrival", "a,2026-03-13 23:05,2026-03-14 01:05", "a,2026-03-16T23:05:00,2026-03-17T01:05:00"),
        ("departure,arrival", "a,13.03.2026 23:05,01:05", "a,16.03.26 23:05,25:05"),
        ("departure,duration_minutes", "a,3/13/2026 11:05 PM,120", "a,3/16/2026 11:05 PM,120"),
        ("departure,duration_minutes", "a,2026-03-13T23:05+01:00,120", "a,2026-03-16T23:05+01:00,120"),
        ("date,departure,duration_minutes", "a,13 Mar 2026,23:05,120", "a,20260316,2305,120"),
    ],
)
def test_dated_runs_are_folded_into_one_train(lines, tmp_path):
    assert times_of(save_trains(tmp_path, *lines)) == [("a", 1385, 120, [1, 5])]
    assert read_extract(tmp_path).extract.settings.start_date == date(2026, 3, 9)
    assert times_of(tmp_path, ["cycle_days=14"]) == [("a", 1385, 120, [5, 8])]


def test_dated_runs_in_a_workbook(tmp_path):
    rows = [TRAIN_HEADER.split(","), *(["a", "X", "Y", datetime(2026, 3, day), 5] for day in (3, 4))]
    workbook_of(trains=rows).save(tmp_path / "x.xlsx")
    assert times_of(tmp_path / "x.xlsx") == [("a", 0, 5, [2, 3])]


def test_a_dated_departure_past_midnight_is_on_the_next_day(tmp_path):
    save_trains(tmp_path, "date,departure,arrival", "a,2026-03-02,25:10,26:00", "a,2026-03-04,01:10,02:00")
    assert times_of(tmp_path) == [("a", 70, 50, [2, 3])]


def test_runs_that_differ_become_variants_that_keep_their_stops(tmp_path):
    rows = ("a,2026-03-02 06:00,60", "a,2026-03-03 06:00,70", "a,2026-03-04 07:00,60", "b,2026-03-04 09:00,60")
    stops = "train_id,station_id,arrival_offset_minutes,departure_offset_minutes\na,Z,5,6\nb,Z,5,6\n"
    save_trains(tmp_path, "departure,duration_minutes", *rows, train_stops=stops)
    ids = ["a@06:00", "a@06:00#2", "a@07:00", "b"]
    assert column_of(tmp_path, "trains", "train_id") == column_of(tmp_path, "train_stops", "train_id") == ids
    (tmp_path / "transfers.csv").write_text("from_train,to_train,max_minutes\nb,a,100\n")
    assert "a@07:00" in only_problem(tmp_path).remedy


def test_repeated_weeks_fall_on_each_other(tmp_path):
    rows = ("a,2026-03-02 06:00,60", "a,2026-03-09 06:00,60", "extra,2026-03-02 08:00,60")
    assert times_of(save_trains(tmp_path, "departure,duration_minutes", *rows)) == [
        ("a", 360, 60, [1]),
        ("extra", 480, 60, [1]),
    ]
    assert "such as extra" in read_extract(tmp_path).warnings[0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (("a,2026-03-02 06:00", "a,2026-03-02 06:00"), "twice"),
        (("a,2026-03-02 06:00", "a,2026-03-09 06:30"), "another cycle"),
        (("a,2026-03-02 06:00", "b,2026-03-09 06:00"), "no train repeats"),
        (("a,2026-03-02 06:00", "b,07:00"), "not a date"),
        (("a,2026-03-02",), "no time of day"),
        (("a,1900-01-01 06:00",), "not a date"),
        (("a,02/03/2026 06:00",), "reading.date_order"),
        (("a,2026-03-28T06:00+01:00", "a,2026-03-29T06:00+02:00"), "reading.time_zone"),
    ],
)
def test_dates_that_cannot_be_folded_are_refused(rows, words, tmp_path):
    save_trains(tmp_path, "departure,duration_minutes", *(f"{row},60" for row in rows))
    assert words in str(only_problem(tmp_path))


def test_settings_settle_dates_and_clocks(tmp_path):
    save_trains(tmp_path, "departure,duration_minutes", "a,02/03/2026 23:30Z,60")
    assert times_of(tmp_path, ["reading.date_order=day-first"]) == [("a", 1410, 60, [1])]
    assert times_of(tmp_path, ["reading.date_order=month-first", "reading.time_zone=Europe/Warsaw"]) == [
        ("a", 30, 60, [3])
    ]
