import pytest

from railplan.core.errors import InputError
from railplan.extracts.reading import read_extract
from tests.extracts.reading.files import CLEAN, assert_reads_as_clean, only_problem, save

MAPPING = """
[reading.tables]
trains = "Zugliste"

[reading.columns.trains]
train_id = "Zug-Nr."
origin = "Von"
tonnage = "Last (t)"
"""


def test_an_operators_own_names_are_mapped(tmp_path):
    own = CLEAN["trains"].replace("train_id", "Zug-Nr.").replace("origin", "VON").replace("tonnage", "Last (t)")
    assert_reads_as_clean(save(tmp_path / "x", MAPPING, trains=None, Zugliste=own), tmp_path)


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ('reading.columns.fleet.seats = "Plätze"', "column Plätze: The file has no such column"),
        ('reading.columns.fleet.Anzahl = "count"', 'count = "Anzahl"'),
        ('reading.columns.fleet.seat = "count2"', "Did you mean seats?"),
        ('reading.tables.crews = "Personal"', "No file or sheet has this name"),
    ],
)
def test_a_mapping_that_does_not_apply_is_refused(toml, words, tmp_path):
    assert words in str(only_problem(save(tmp_path, toml)))


@pytest.mark.parametrize(
    ("written", "meant"),
    [("tonage", "tonnage"), ("dyas", "days"), ("Distance (km)", "distance"), ("allowed type", "allowed_types")],
)
def test_a_column_near_a_known_one_is_an_error_unless_ignored(written, meant, tmp_path):
    save(tmp_path, trains=CLEAN["trains"].replace(meant, written))
    assert f"Did you mean {meant}?" in only_problem(tmp_path).remedy
    reading = read_extract(tmp_path, [f'reading.ignore=["{written}"]'])
    assert reading.problems == reading.warnings == ()


@pytest.mark.parametrize("name", ["transfer", "Transfers (1)", "tranfsers"])
def test_a_file_near_a_known_one_is_an_error(name, tmp_path):
    assert "Did you mean transfers?" in only_problem(save(tmp_path, **{name: "from_train\n"})).remedy


def test_names_far_from_any_known_one_are_warnings(tmp_path):
    save(tmp_path, fleet="type_id,paint\nA,red\n", trains_old=CLEAN["trains"])
    (tmp_path / "LICENSE.txt").write_text("Free to use.")
    (tmp_path / "plans.duckdb").write_text("")
    reading = read_extract(tmp_path)
    assert reading.problems == ()
    files, column = reading.warnings
    assert files.startswith("LICENSE.txt; trains_old.csv:")
    assert "paint" in column


def test_overrides_come_on_top_of_the_file(tmp_path):
    save(tmp_path, "\ufeffcycle_days = '14'\r[assignment]\r\nmax_units = 3\nmin_consistency = 0.5\n")
    overrides = ["assignment.objective=Units", "assignment.max_units=4", "assignment.min_consistency="]
    settings = read_extract(tmp_path, overrides).extract.settings
    assignment = settings.assignment
    assert (settings.cycle_days, assignment.objective, assignment.max_units) == (14, "units", 4)
    assert assignment.min_consistency == 0.95


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("cycle_day=7", "Did you mean cycle_days?"),
        ("retiming.window=30", "Did you mean retiming.window_minutes?"),
        ("window_minutes=30", "Did you mean retiming.window_minutes?"),
        ("asignment.max_units=3", "Did you mean assignment.max_units?"),
        ("crew.cycle_days=7", "Did you mean cycle_days?"),
        ("cycle_days=5", "1, 7, 14 or 28"),
        ("cycle_days.x=5", "1, 7, 14 or 28"),
        ("assignment=3", "group of settings"),
        ("retiming.window_minutes=-1", "greater than or equal to 0"),
        ("reading.encoding=klingon", "cp1250"),
        ("reading.time_zone=Mars", "Europe/Warsaw"),
        ("cycle_days", "KEY=VALUE"),
    ],
)
def test_a_wrong_setting_is_explained(override, words, tmp_path):
    problem = only_problem(save(tmp_path), [override])
    assert problem.file.startswith("--set")
    assert words in str(problem)


def test_wrong_settings_do_not_hide_each_other_or_the_tables(tmp_path):
    save(tmp_path, 'distance_unit = "yards"\ncolour = 1', fleet="type_id,count\nA,some\n")
    files = [problem.file for problem in read_extract(tmp_path).problems]
    assert files == ["plan.toml, setting distance_unit", "plan.toml, setting colour", "fleet.csv"]


def test_broken_toml_names_its_line(tmp_path):
    with pytest.raises(InputError, match=r"plan\.toml.*line 2"):
        read_extract(save(tmp_path, "cycle_days = 7\ndistance_unit = km\n"))


@pytest.mark.parametrize("name", ["plan.toml.txt", "plans.toml", "plan.yaml"])
def test_a_misnamed_settings_file_is_an_error(name, tmp_path):
    (save(tmp_path) / name).write_text("cycle_days = 14")
    assert only_problem(tmp_path).remedy == "Did you mean plan.toml?"
