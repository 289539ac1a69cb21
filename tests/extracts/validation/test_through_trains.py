"""Continuations, coupling ends and the limits of depots."""

import pytest

from railplan.extracts.reading import read_extract
from railplan.extracts.validation import validate
from tests.extracts.reading.files import TRAIN_HEADER, column_of, only_problem, save
from tests.extracts.validation.test_validate import SPANS, places, problems_of

LINKS = "from_train,to_train\n"
LIMITS = "station_id,max_units,max_cars,max_length_metres,types\n"
TABLES = {
    "stations": "station_id\nA\nB\n",
    "trains": f"""{TRAIN_HEADER},days,passengers
in,A,B,06:00,60,Mon Sun,90
also,A,B,06:00,55,Mon,
tuesday,A,B,06:00,55,Tue,
out,B,A,07:00,60,Mon,100
full,B,A,07:05,60,Mon,101
early,B,A,06:58,60,daily,
evening,B,A,19:00,60,daily,
""",
    "fleet": "type_id,seats,cars,length_metres\nrailcar,100,3,58.8\nengine,,,\n",
    "continuations": f"{LINKS}in,out\n",
}
SPLIT = ["assignment.split_consists=true"]


def warnings_of(folder, overrides=(), **tables):
    return validate(read_extract(save(folder, **TABLES | tables), overrides)).warnings


@pytest.mark.parametrize(
    ("table", "text", "place", "words"),
    [
        ("continuations", f"{LINKS}in,out\nin,also\n", (3, "to_train", "also"), "starts at A, but in ends at B"),
        ("continuations", f"{LINKS}in,gone\n", (2, "to_train", "gone"), "no such train_id"),
        ("stations", "station_id,coupling_end\nA,\nB,back\n", (3, "coupling_end", "back"), "front or rear"),
        ("station_capacity", f"{LIMITS}A,0,,,\nB,,,,railcar\n", (3, "max_units", None), "no limit"),
        ("station_capacity", f"{LIMITS}A,,many,,\n", (2, "max_cars", "many"), "number"),
        ("station_capacity", f"{LIMITS}A,,6,,engine\n", (2, "max_cars", "6"), "has cars"),
        ("station_capacity", f"{LIMITS}A,,,90.5,engine\n", (2, "max_length_metres", "90.5"), "has length_metres"),
    ],
)
def test_each_fault_is_reported_once(table, text, place, words, tmp_path):
    problems = problems_of(tmp_path, **TABLES | {table: text})
    assert places(problems) == [(f"{table}.csv", *place)]
    assert words in problems[0].message


def test_an_unknown_station_is_not_blamed_on_the_continuation(tmp_path):
    problems = problems_of(tmp_path, **TABLES | {"trains": TABLES["trains"].replace("out,B", "out,b")})
    assert places(problems) == [("trains.csv", 5, "origin", "b")]


def test_listed_formations_need_a_list(tmp_path):
    listed = ["assignment.listed_formations=true"]
    (problem,) = problems_of(tmp_path, listed, **TABLES)
    assert problem.file == "consists.csv"
    assert warnings_of(tmp_path, listed, consists="consist_id,type_id,units\none,railcar,1\n") == ()


def test_a_coupling_end_is_read_in_any_case(tmp_path):
    save(tmp_path, stations="station_id,coupling_end\nA,FRONT\nB, Rear\nC,\n")
    assert column_of(tmp_path, "stations", "coupling_end") == ["front", "rear", None]


def test_a_train_continues_as_one_pattern_of_a_dated_train(tmp_path):
    runs = ["in,A,B,2026-03-02 06:00,60", "out,B,A,2026-03-02 07:10,60", "out,B,A,2026-03-03 06:50,60"]
    problem = only_problem(save(tmp_path, **TABLES | {"trains": "\n".join([TRAIN_HEADER, *runs])}))
    assert (problem.file, problem.row) == ("continuations.csv", 2)
    assert "out@07:10" in problem.remedy


@pytest.mark.parametrize(
    ("tables", "overrides", "start"),
    [
        (
            {"continuations": f"{LINKS}in,out\ntuesday,out\ntuesday,full\n"},
            SPLIT,
            "continuations.csv, row 3: out never leaves within 24 hours after tuesday arrives, so the row has no "
            "effect. Check the days of both trains. Likewise 1 more row.",
        ),
        ({"continuations": f"{LINKS}in,early\n"}, (), "continuations.csv, row 2: in stops for 23:58 hours"),
        ({"running_times": f"{SPANS}in,05:00,06:01,61\n"}, (), "continuations.csv, row 2: in stops for 23:59 hours"),
        ({"continuations": f"{LINKS}in,out\nalso,out\n"}, (), "continuations.csv, row 2: out is joined"),
        ({"continuations": f"{LINKS}in,full\n"}, (), "continuations.csv, row 2: full needs more units than in"),
        ({"stations": "station_id,coupling_end\nB,rear\nA,rear\n"}, (), "stations.csv, row 3: No train continues at A"),
        ({"continuations": None}, ["assignment.change_cost=5"], "plan.toml: No train continues"),
        (
            {"fleet": "type_id\nrailcar\n"},
            ["assignment.shortage_cost_per_seat_distance=1"],
            "plan.toml: No type has seats",
        ),
        (
            {"station_capacity": f"{LIMITS}A,,6,,\n"},
            (),
            "station_capacity.csv, row 2: Types without cars take no room under max_cars: engine.",
        ),
    ],
)
def test_what_is_probably_not_meant_gets_one_warning(tables, overrides, start, tmp_path):
    (warning,) = warnings_of(tmp_path, overrides, **tables)
    assert warning.startswith(start)


@pytest.mark.parametrize(
    ("tables", "overrides"),
    [
        ({"stations": "station_id,coupling_end\nA,\nB,rear\n"}, ["assignment.change_cost=5"]),
        ({"continuations": f"{LINKS}in,evening\n"}, ()),
        ({"continuations": f"{LINKS}in,evening\ntuesday,early\n", "running_times": f"{SPANS}in,05:00,06:00,5\n"}, ()),
        ({"continuations": f"{LINKS}in,out\nalso,out\nin,full\n"}, SPLIT),
        ({"station_capacity": f"{LIMITS}A,,6,120,railcar\nB,2,,,\n"}, ()),
    ],
)
def test_sound_uses_get_none(tables, overrides, tmp_path):
    assert warnings_of(tmp_path, overrides, **tables) == ()


def test_trains_that_feed_one_train_on_different_days_are_no_join(tmp_path):
    assert warnings_of(tmp_path, continuations=f"{LINKS}also,early\ntuesday,early\n") == ()
