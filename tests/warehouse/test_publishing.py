import polars as pl
import pytest
from polars.testing import assert_frame_equal

from railplan.core.errors import Cause, InputError, NoPlanError
from railplan.core.stage_result import StageResult
from railplan.warehouse.audit import AuditError
from railplan.warehouse.content_keys import content_keys
from railplan.warehouse.records import SweepPoint, code_version
from railplan.warehouse.store import Warehouse
from tests.warehouse.plans import revised_triangle, triangle


def test_a_version_comes_back_as_it_went_in(published):
    case, stored = triangle("2026-01-05"), published.load(1)
    assert stored.extract.settings == case.extract.settings
    for name, frame in case.extract.tables.items():
        assert_frame_equal(stored.extract[name], frame)
    for name, frame in case.tables.items():
        assert_frame_equal(stored.tables[name], frame)
    assert stored.figures == case.figures
    assert stored.tables["stages"]["stage"].to_list() == ["assign", "audit", "publish"]
    assert stored.tables["warnings"].rows() == [(1, "assign", "Mind the gap.")]


def test_the_newest_version_is_current_and_knows_its_origin(published):
    version = published.current()
    assert (version.plan_id, version.parent_id, version.source) == (2, 1, "extract")
    assert (version.keys, version.code_version) == (content_keys(revised_triangle().extract), code_version())
    assert published.query("SELECT plan_id FROM latest.summary").rows() == [(2,)]
    assert published.query("SELECT DISTINCT plan_id FROM latest_inputs.trains").rows() == [(2,)]
    assert published.versions().select("plan_id", "is_current", "units").rows() == [(1, False, 2), (2, True, 2)]


def test_parquet_has_the_same_rows(published):
    for group, schema in (("plan", "all_plans"), ("inputs", "all_inputs")):
        names = published.query("SELECT table_name FROM duckdb_tables() WHERE schema_name = ?", [schema])["table_name"]
        assert {path.stem for path in (published.parquet_folder(1) / group).iterdir()} == set(names)
    copy = pl.read_parquet(published.parquet_folder(1) / "plan" / "movements.parquet")
    assert_frame_equal(copy, published.query("FROM all_plans.movements WHERE plan_id = 1"))


def test_everything_has_a_comment_and_a_grain(published):
    ours = "database_name = current_database() AND NOT internal"
    assert published.query(f"FROM duckdb_columns() WHERE {ours} AND coalesce(comment, '') = ''").is_empty()
    comments = published.query(
        f"SELECT comment FROM duckdb_tables() WHERE {ours} UNION ALL SELECT comment FROM duckdb_views() WHERE {ours}"
    )["comment"]
    assert len(comments) > 60
    assert comments.str.starts_with("One row per ").all(ignore_nulls=False)


def test_a_plan_that_skipped_the_audit_is_audited(warehouse):
    case = triangle().edit("fleet", 0, count=1)
    with pytest.raises(AuditError):
        warehouse.publish(case.extract, [StageResult("assign", tables=case.tables, figures=case.figures)])
    assert warehouse.current().plan_id == 2


def test_a_study_leaves_the_base_plan_alone_and_violations_are_never_current(warehouse):
    scenario = "it's; DROP TABLE versions"
    assert triangle().publish(warehouse, scenario).is_current
    violating = triangle().claim(range_violations=4).publish(warehouse)
    assert not violating.is_current
    assert (warehouse.current().plan_id, warehouse.current(scenario).plan_id) == (2, 3)
    with pytest.raises(InputError, match="cannot be made current"):
        warehouse.rollback(violating.plan_id)

    points = [SweepPoint(scenario, {"range": "450"}, 3), SweepPoint("base", {"range": "449"}, 4)]
    warehouse.record_sweep("ranges", points[:1])
    warehouse.record_sweep("ranges", [*points, SweepPoint("none", {"range": "1"}, None, "Too short.")])
    assert warehouse.sweep_comparison("ranges").select("point", "units", "range_violations", "failure").rows() == [
        ("range=450", 2, None, None),
        ("range=449", 2, 4, None),
        ("range=1", None, None, "Too short."),
    ]
    assert warehouse.prune(keep=0) == [1]
    assert warehouse.prune(keep=0, scenario=scenario) == [3]
    assert warehouse.sweep_comparison("ranges")["plan_id"].to_list() == [4, None]


def test_a_failed_run_is_recorded_and_keeps_the_current_plan(warehouse):
    error = NoPlanError([Cause("fleet", ("big",), "Too few.", "Add one.")], proved=True)
    assert warehouse.record_failure(error, stage="assign")
    assert warehouse.record_failure(KeyboardInterrupt(), source="caf\udce9")
    assert warehouse.failed_runs().select("stage", "exit_status", "message").rows() == [
        ("assign", 3, str(error)),
        ("", 1, "KeyboardInterrupt"),
    ]
    assert warehouse.current().plan_id == 2


def test_a_new_warehouse_keeps_the_parquet_copies_of_a_deleted_one(warehouse):
    warehouse.path.write_bytes(b"")
    assert warehouse.current() is None
    assert triangle().publish(warehouse).plan_id == 3
    assert warehouse.parquet_folder(1).is_dir()


@pytest.mark.parametrize(("name", "complaint"), [("latest.duckdb", "schema of the same name"), (".", "is a folder")])
def test_an_unusable_name_is_refused_before_solving(tmp_path, name, complaint):
    with pytest.raises(InputError, match=complaint):
        Warehouse(tmp_path / name).check_writable()


def test_someone_elses_file_is_left_alone(tmp_path):
    path = tmp_path / "it's trains.csv"
    path.write_text("train_id\n1\n")
    with pytest.raises(InputError, match="cannot open this file"):
        Warehouse(path).check_writable()
    assert not Warehouse(path).record_failure(ValueError())
    assert path.read_text() == "train_id\n1\n"


def test_reading_makes_no_file(tmp_path):
    with pytest.raises(InputError, match="no warehouse here"):
        Warehouse(tmp_path / "plans.duckdb").versions()
    assert not list(tmp_path.iterdir())
