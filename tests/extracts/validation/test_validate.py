import subprocess
import sys

import pytest

from railplan.core.errors import InputError
from railplan.extracts.reading import Reading, read_extract
from railplan.extracts.validation import validate, warm_up
from railplan.extracts.validation.engine import ENGINE
from tests.extracts.reading.files import CLEAN, TRAIN_HEADER, save
from tests.small_extracts import make_extract, train

STOPS = "train_id,station_id,arrival_offset_minutes,departure_offset_minutes\n"
SPANS = "train_id,from_time,to_time,duration_minutes\n"
CREW_TABLES = {
    "crew_districts": "district_id,station_a,station_b,taxi_minutes\nD,007,NA,60\n",
    "crew_pools": "pool_id,district_id,home_station\nP,D,NA\n",
    "crews": "crew_id,pool_id,station_id,released_minute\nC,P,007,-600\n",
}


def problems_of(folder, overrides=(), **tables):
    with pytest.raises(InputError) as raised:
        validate(read_extract(save(folder, **tables), overrides))
    assert all(problem.message and problem.remedy for problem in raised.value.problems)
    return raised.value.problems


def places(problems):
    return [(problem.file, problem.row, problem.column, problem.value) for problem in problems]


def test_a_sound_extract_passes_with_the_warnings_of_its_reading(tmp_path):
    spans, stops = f"{SPANS}T3,22:00,06:00,50\nT3,06:00,22:00,70\n", f"{STOPS}T3,007,0,10\nT3,NA,10,50\n"
    result = validate(read_extract(save(tmp_path, notes="x", running_times=spans, train_stops=stops, **CREW_TABLES)))
    assert (result.stage, result.detail) == ("validate", "15 rows in 8 tables")
    assert [warning.partition(":")[0] for warning in result.warnings] == ["notes.csv"]


def test_all_problems_come_at_once_each_with_its_place(tmp_path):
    trains = f"""{TRAIN_HEADER},Later Minutes,allowed_types
a,Zurich,7,06:00,0,721,A C
a,NA,,6 o'clock,60,720,
"""
    problems = problems_of(tmp_path, trains=trains, fleet="type_id,count\nA,-1\nB,0\n")
    assert sorted(places(problems), key=str) == sorted(
        [
            ("fleet.csv", 2, "count", "-1"),
            ("trains.csv", 2, "origin", "Zurich"),
            ("trains.csv", 2, "destination", "7"),
            ("trains.csv", 2, "duration_minutes", "0"),
            ("trains.csv", 2, "Later Minutes", "721"),
            ("trains.csv", 2, "allowed_types", "C"),
            ("trains.csv", 3, "train_id", "a"),
            ("trains.csv", 3, "destination", None),
            ("trains.csv", 3, "departure", "6 o'clock"),
        ],
        key=str,
    )
    remedies = {problem.value: problem.remedy for problem in problems}
    assert remedies["Zurich"] == "Did you mean Zürich?"
    assert remedies["7"].startswith("Did you mean 007?")
    assert remedies["721"] == "Give at most 720."


@pytest.mark.parametrize(
    ("table", "text", "place"),
    [
        ("fleet", "type_id,fuel_range\nA,0\nB,\n", (2, "fuel_range", "0")),
        ("fleet", "type_id,service_range\nA,1\nB,0\n", (3, "service_range", "0")),
        ("trains", f"{TRAIN_HEADER},grade_factor\na,NA,007,06:00,5,0\n", (2, "grade_factor", "0")),
        ("trains", f"{TRAIN_HEADER},min_units,max_units\na,NA,007,06:00,5,3,2\n", (2, "min_units", "3")),
        ("trains", f"{TRAIN_HEADER}\na,NA,007,06:00,99999999\n", (2, "duration_minutes", "99999999")),
        ("trains", "train_id,origin,destination,departure,arrival\na,NA,007,06:00,soon\n", (2, "arrival", "soon")),
        ("transfers", "from_train,to_train,min_minutes,max_minutes\nT3,1E5,61,60\n", (2, "min_minutes", "61")),
        ("consists", "consist_id,type_id,units\nc,A,1\nc,B,1\nc,A,2\n", (4, "consist_id", "c")),
        ("train_stops", f"{STOPS}T3,007,20,19\n", (2, "departure_offset_minutes", "19")),
        ("train_stops", f"{STOPS}T3,007,20,61\n", (2, "departure_offset_minutes", "61")),
        ("train_stops", f"{STOPS}T3,007,29,40\nT3,NA,20,30\n", (2, "arrival_offset_minutes", "29")),
        ("running_times", f"{SPANS}T3,06:00,12:01,50\nT3,12:00,18:00,70\n", (2, "to_time", "12:01")),
        ("running_times", f"{SPANS}T3,06:00,12:00,50\nT3,22:00,06:01,70\n", (3, "to_time", "06:01")),
        ("crew_pools", "pool_id,district_id,home_station\nP,D,Zürich\n", (2, "home_station", "Zürich")),
        ("crews", "crew_id,pool_id,station_id,released_minute\nC,P,Zürich,0\n", (2, "station_id", "Zürich")),
        ("crew_districts", CREW_TABLES["crew_districts"] + "D,NA,NA,5\n", (3, "station_b", "NA")),
    ],
)
def test_each_rule_fires_once(table, text, place, tmp_path):
    assert places(problems_of(tmp_path, **{**CREW_TABLES, table: text})) == [(f"{table}.csv", *place)]


@pytest.mark.parametrize(
    ("tables", "file", "words"),
    [
        ({"stations": None}, "stations.csv", "missing"),
        ({"trains": TRAIN_HEADER}, "trains.csv", "no rows"),
        ({"fleet": None}, "fleet.csv", "neither a fleet nor crew pools"),
        ({"crews": CREW_TABLES["crews"]}, "crew_pools.csv", "missing"),
        ({"stations": 'station_id\n"open'}, "stations.csv", "quotation mark"),
        ({"stations": "name\nGenève\n"}, "stations.csv", "required column"),
    ],
)
def test_a_fault_of_a_whole_table_is_not_blamed_on_the_cells_that_refer_to_it(tables, file, words, tmp_path):
    (problem,) = problems_of(tmp_path, **tables)
    assert problem.file == file
    assert words in problem.message


def test_without_a_fleet_the_types_that_trains_name_do_not_matter(tmp_path):
    assert "A B" in CLEAN["trains"]
    assert validate(read_extract(save(tmp_path, fleet=None, **CREW_TABLES))).warnings == ()


def test_day_one_is_a_monday(tmp_path):
    (problem,) = problems_of(tmp_path, ["start_date=2026-03-03"])
    assert "Tuesday" in problem.message


def test_days_that_do_not_apply_are_pointed_out(tmp_path):
    moves = "origin,destination,duration_minutes,days\nNA,007,5,Mon\n"
    assert "every day" in validate(read_extract(save(tmp_path, light_moves=moves))).warnings[0]


def test_a_column_that_is_wrong_throughout_does_not_bury_the_rest(tmp_path):
    trains = "\n".join([TRAIN_HEADER, *(f"t{index},nowhere,NA,06:00,5" for index in range(130)), "z,NA,NA,06:00,0"])
    *_, last_row, more = problems = problems_of(tmp_path, trains=trains)
    assert (len(problems), last_row.column, more.message) == (
        102,
        "duration_minutes",
        "30 more rows have a problem here.",
    )


def test_a_worker_that_has_died_is_replaced():
    warm_up()
    process = ENGINE.start().process
    process.kill()
    process.wait()
    with pytest.raises(InputError, match="too small"):
        validate(Reading(make_extract(trains=[train("a", "X", "Y", "06:00", 0)], fleet=[{"type_id": "A"}])))


def test_great_expectations_is_never_loaded_into_the_caller():
    script = "import sys, railplan.extracts.validation as v; v.warm_up(); sys.exit('great_expectations' in sys.modules)"
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert (finished.returncode, finished.stderr) == (0, b"")
