"""A real Prefect server: first the one that `run` starts, then the one that `serve` starts on the same database."""

import errno
import os
import re
import signal
import subprocess
import sys
from types import SimpleNamespace

import httpx
import psutil
import pytest

import railplan
from railplan.core.errors import InputError, NoPlanError, RailplanError
from railplan.core.parallel import WorkerLostError
from railplan.warehouse.store import Warehouse
from tests.cli.running import edit, eventually, finish, has_ended, run_command, started, write_shuttle
from tests.flows.cluster import dask_cluster, silent_port


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    write_shuttle(folder / "shuttle")
    first_run = run_command("run", "shuttle", cwd=folder)
    assert first_run.status == 0, first_run.err

    log = folder / "serve.log"
    options = ("--settle", "1", "--cron", "30 4 29 2 *", "--timezone", "Europe/Stockholm")
    with log.open("w") as output, started("serve", "shuttle", *options, cwd=folder, output=output) as process:
        eventually(lambda: "Deployments" in log.read_text() or process.poll() is not None)
        url = re.search(r"http://127\.0\.0\.1:\d+", log.read_text())[0] + "/api"
        with httpx.Client(base_url=url, trust_env=False, timeout=60) as api:

            def find(kind, **filters):
                return api.post(f"/{kind}/filter", json=filters).raise_for_status().json()

            yield SimpleNamespace(folder=folder, first_run=first_run, url=url, find=find, log=log)

        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert finish(process).status == 0
    assert "Traceback" not in log.read_text()
    eventually(lambda: all(map(has_ended, children)))


def records_of(served, is_wanted):
    """The one flow run whose parameters are wanted, with its tasks and artifacts."""
    [run] = [run for run in served.find("flow_runs") if not run["deployment_id"] and is_wanted(run["parameters"])]
    of_run = {"flow_runs": {"id": {"any_": [run["id"]]}}}
    tasks = sorted(served.find("task_runs", **of_run), key=lambda task: task["start_time"])
    return run, tasks, {artifact["key"]: artifact["data"] for artifact in served.find("artifacts", **of_run)}


def of_scenario(name):
    return lambda parameters: parameters.get("request", {}).get("scenario") == name


def test_each_stage_is_a_recorded_task_and_prefect_prints_nothing(served):
    stages = railplan.load(served.folder / "plans.duckdb", plan_id=1)["stages"]["stage"].to_list()
    shown = [line.split()[0] for line in served.first_run.err.splitlines()]
    assert list(dict.fromkeys(shown)) == stages  # a stage may run in several rounds
    run, tasks, artifacts = records_of(served, of_scenario("base"))
    assert run["state_type"] == "COMPLETED"
    assert [(task["name"], task["state_type"]) for task in tasks] == [(stage, "COMPLETED") for stage in shown]
    assert "Fleet cost" in artifacts["railplan-summary"]
    assert "is valid" in artifacts["railplan-validation"]


def test_prefect_knows_which_task_gave_each_its_data(served):
    run, tasks, _ = records_of(served, of_scenario("base"))
    names = {task["id"]: task["name"] for task in tasks}
    sources = {
        (task["name"], parameter): {names[source["id"]] for source in given}
        for task in tasks
        for parameter, given in task["task_inputs"].items()
    }
    assert sources["validate", "reading"] == {"ingest"}
    assert sources["crew", "extract"] == sources["publish", "extract"] == {"validate"}
    assert sources["crew", "wait_for"] == {"build_rotations"}
    assert "crew" in sources["audit", "results"]
    logs = served.find("logs", logs={"flow_run_id": {"any_": [run["id"]]}})
    assert "version 1 of scenario base" in [log["message"] for log in logs]


def test_a_program_keeps_its_environment_and_its_logging_even_with_dask(served, tmp_path):
    script = """
import logging, os, sys, railplan
import polars  # which sets a variable for its allocator
logging.basicConfig(filename="own.log", filemode="w", level=logging.WARNING)
state = lambda: (dict(os.environ), logging.root.level, list(logging.root.handlers))
before = state()
railplan.run("shuttle", warehouse="program.duckdb", scenario="program", dask=sys.argv[1])
assert state() == before, set(os.environ.items()) ^ set(before[0].items())
logging.warning("still heard")
"""
    environment = os.environ | {"PREFECT_API_URL": served.url}
    with dask_cluster(tmp_path, workers=1) as cluster:
        command = [sys.executable, "-c", script, cluster.scheduler_address]
        finished = subprocess.run(command, cwd=served.folder, env=environment, capture_output=True, text=True)
    assert (finished.stdout, finished.stderr) == ("", "")
    assert (served.folder / "own.log").read_text() == "WARNING:root:still heard\n"


def test_bad_input_fails_the_flow_without_a_retry(served):
    arguments = ("run", "shuttle", "--scenario", "bad", "--set", "cycle_days=3", "--warehouse", "bad.duckdb")
    status, _, err = run_command(*arguments, cwd=served.folder, PREFECT_API_URL=served.url)
    assert status == 2 and "Traceback" not in err
    run, tasks, artifacts = records_of(served, of_scenario("bad"))
    assert run["state_type"] == "FAILED"
    assert (tasks[-1]["name"], tasks[-1]["run_count"]) == ("validate", 1)
    assert "cycle_days" in artifacts["railplan-validation"]


def test_a_passing_fault_is_retried(served):
    script = """
from prefect import flow
from railplan.core.stage_result import StageResult
from railplan.tasks.stage import stage, stages_as_tasks
faults = [ConnectionError()]

@stage("flaky")
def flaky():
    if faults:
        raise faults.pop()
    return StageResult("flaky")

@flow
def trial(retrying):
    with stages_as_tasks():
        flaky()

trial(True)
"""
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"PREFECT_API_URL": served.url}, check=True)
    _, [task], _ = records_of(served, lambda parameters: "retrying" in parameters)
    assert (task["state_type"], task["run_count"]) == ("COMPLETED", 2)


def test_only_passing_faults_count_as_such():
    from railplan.tasks.prefect_task import is_passing_fault

    wrapped = RailplanError("The file could not be read.")
    wrapped.__cause__ = OSError(errno.ESTALE, "Stale file handle")
    assert all(map(is_passing_fault, [WorkerLostError(), TimeoutError(), wrapped]))
    lasting = [InputError([]), NoPlanError([], proved=False), OSError(errno.ENOSPC, "Full"), ZeroDivisionError()]
    assert not any(map(is_passing_fault, lasting))


def test_the_schedule_has_the_cron_and_time_zone(served):
    [scheduled] = [each for each in served.find("deployments") if each["name"].endswith("-scheduled")]
    [schedule] = [each["schedule"] for each in scheduled["schedules"] if each["active"]]
    assert (schedule["cron"], schedule["timezone"]) == ("30 4 29 2 *", "Europe/Stockholm")


def test_a_burst_of_saves_is_one_run_and_a_change_during_it_is_not_lost(served):
    warehouse, fleet = Warehouse(served.folder / "plans.duckdb"), served.folder / "shuttle/fleet.csv"

    def triggered():
        return [
            run["state_type"] for run in served.find("flow_runs") if run["deployment_id"] and not run["auto_scheduled"]
        ]

    for old, new in (("E,9", "E,8"), ("E,8", "E,7"), ("E,7", "E,6")):
        edit(fleet, old, new)
    eventually(lambda: len(served.find("task_runs", **tasks_of_served_runs(served))) > 1)
    edit(fleet, "E,6", "E,5")
    eventually(lambda: triggered() == ["COMPLETED"] * 2)
    assert warehouse.versions()["plan_id"].to_list() == [1, 2, 3]
    assert [warehouse.load(plan_id).extract["fleet"]["count"].item() for plan_id in (2, 3)] == [6, 5]
    eventually(lambda: "Version 3 of scenario base is now current." in served.log.read_text())


def tasks_of_served_runs(served):
    return {"deployments": {"id": {"any_": [each["id"] for each in served.find("deployments")]}}}


def test_a_study_on_dask_leaves_its_batches_as_tasks(served, tmp_path):
    with dask_cluster(tmp_path, workers=1) as cluster:
        study = ("--vary", "fleet.count=3,4", "--dask", cluster.scheduler_address, "--warehouse", "study.duckdb")
        status, _, err = run_command("sweep", "shuttle", *study, cwd=served.folder, PREFECT_API_URL=served.url)
        assert status == 0, err
        by_name = {"task_runs": {"name": {"like_": "dask-batch"}, "state": {"type": {"any_": ["COMPLETED"]}}}}
        by_name["flows"] = {"name": {"any_": ["what-if-study"]}}
        eventually(lambda: len(served.find("task_runs", **by_name)) == 2)
    assert Warehouse(served.folder / "study.duckdb").sweep_comparison("fleet-count")["units"].to_list() == [3, 3]


@pytest.mark.parametrize(("option", "value"), [("--cron", "weekly"), ("--timezone", "Mars/Olympus")])
def test_a_wrong_schedule_is_refused(railplan_command, planned, option, value):
    status, _, err = railplan_command("serve", "shuttle", option, value)
    assert status == 2 and value in err


def test_a_server_that_does_not_answer_is_named(planned):
    with silent_port() as port:
        status, _, err = run_command("run", "shuttle", PREFECT_API_URL=f"http://127.0.0.1:{port}/api")
    assert status == 1
    assert f"127.0.0.1:{port}" in err and "--direct" in err
