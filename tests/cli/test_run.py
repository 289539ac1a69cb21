import subprocess
import sys

import pytest

import railplan
from railplan.warehouse.store import Warehouse
from tests.cli.running import edit, write_shuttle

RUN = ("run", "shuttle", "--direct")


def statuses(plan):
    return dict(plan["stages"].select("stage", "status").rows())


def test_a_run_shows_each_stage_and_sums_up(railplan_command, tmp_path):
    write_shuttle(tmp_path / "shuttle")
    status, out, err = railplan_command(*RUN)
    assert status == 0
    shown_once_each = dict.fromkeys(line.split()[0] for line in err.splitlines())  # a stage may run in several rounds
    assert list(shown_once_each) == railplan.load()["stages"]["stage"].to_list()
    for fact in ("Version 1", "3: E 3 of 9", "2,100", "proven optimal", "Crew cost", "plans.duckdb, schema latest"):
        assert fact in out


def test_unchanged_content_makes_no_version_unless_forced(railplan_command, planned):
    header, *rows = (planned / "shuttle/trains.csv").read_text().splitlines()
    (planned / "shuttle/trains.csv").write_text("\n".join([header, *reversed(rows)]))
    assert "Nothing has changed" in railplan_command(*RUN, "--fresh", "--set", "operations.workers=1").out
    first = railplan.load()
    assert first.plan_id == 1

    assert railplan_command(*RUN, "--force").status == 0
    second = railplan.load()
    assert second.plan_id == 2
    assert "reused" not in statuses(second).values()
    for table in ("movements", "assignments", "rotation_legs", "crew_activities"):
        assert second[table].equals(first[table])


def test_a_change_to_crews_keeps_the_fleet_plan_and_the_other_districts(railplan_command, planned):
    edit("shuttle/crew_pools.csv", "PZ,XZ,X,50", "PZ,XZ,X,60")
    assert railplan_command(*RUN).status == 0
    before, after = railplan.load(plan_id=1), railplan.load()
    redone = {stage for stage, status in statuses(after).items() if status != "reused"}
    assert redone == {"ingest", "validate", "crew", "audit", "publish"}
    assert after["rotation_legs"].equals(before["rotation_legs"])
    assert after.figures["fleet_cost"] == before.figures["fleet_cost"]
    assert after.figures["crew_cost"] > before.figures["crew_cost"]
    assert dict(after["crew_solutions"].select("district_id", "reused").rows()) == {"XY": True, "XZ": False}


@pytest.mark.parametrize(
    ("more", "is_incremental"), [((), True), (("--fresh",), False), (("--set", "assignment.max_units=5"), False)]
)
def test_a_changed_timetable_is_planned_from_the_current_version(railplan_command, planned, more, is_incremental):
    edit("shuttle/trains.csv", "10:10", "10:30")
    assert railplan_command(*RUN, *more).status == 0
    figures = railplan.load().figures
    assert figures["units"] == 2
    assert ("changed_share" in figures) == is_incremental


@pytest.mark.parametrize(
    ("file", "old", "new", "status", "named"),
    [("trains.csv", "A1,X", "A1,Q", 2, "trains.csv, row 2"), ("fleet.csv", "E,9", "E,2", 3, "No valid plan")],
)
def test_a_failed_run_keeps_the_plan_and_records_why(railplan_command, planned, file, old, new, status, named):
    edit(f"shuttle/{file}", old, new)
    finished = railplan_command(*RUN)
    assert (finished.status, finished.out) == (status, "")
    assert named in finished.err
    assert railplan.load().plan_id == 1
    [failure] = Warehouse("plans.duckdb").failed_runs().to_dicts()
    assert failure["exit_status"] == status
    assert failure["stage"]
    assert named in railplan_command("versions", "--failed").out


def test_a_scenario_leaves_the_base_plan_alone(railplan_command, planned):
    assert railplan_command(*RUN, "--scenario", "trial", "--set", "retiming.window_minutes=15").status == 0
    assert railplan.load().figures["units"] == 3
    assert railplan.load(scenario="trial").figures["units"] == 2


def test_an_unexpected_error_is_one_message_and_status_1(railplan_command, planned, monkeypatch):
    monkeypatch.setattr("railplan.tasks.outputs.audit_plan", lambda *_: 1 / 0)
    monkeypatch.delenv("RAILPLAN_DEBUG", raising=False)
    status, _, err = railplan_command(*RUN, "--force")
    assert status == 1
    assert "ZeroDivisionError" in err and "Traceback" not in err
    assert Warehouse("plans.duckdb").failed_runs()["stage"].to_list() == ["audit"]


@pytest.mark.parametrize(
    ("arguments", "unwanted"), [(["--help"], "polars prefect pydantic rich"), ([*RUN], "prefect distributed")]
)
def test_heavy_libraries_are_imported_only_when_needed(planned, arguments, unwanted):
    script = f"""
import contextlib, sys
from railplan.cli import main
with contextlib.suppress(SystemExit):
    assert main({arguments!r}) == 0
sys.exit(" ".join(set({unwanted.split()!r}) & set(sys.modules)) or 0)
"""
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
