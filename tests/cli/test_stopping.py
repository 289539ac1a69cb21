"""The real command, killed, interrupted and run twice at once."""

import os
import signal

import psutil

import railplan
from railplan.examples.generator import generate
from railplan.warehouse.store import Warehouse
from tests.cli.running import await_stage, eventually, finish, has_ended, started

FORCED_RUN = ("run", "shuttle", "--direct", "--force")


def assert_same_tables(plan, other, names):
    for name in names:
        assert plan[name].equals(other[name]), name


def test_kill_9_at_each_stage_leaves_every_version_whole_and_the_next_run_working(planned, railplan_command):
    first = railplan.load()
    for stage in dict.fromkeys(first["stages"]["stage"]):
        with started(*FORCED_RUN) as run:
            await_stage(run, stage)
            children = psutil.Process(run.pid).children(recursive=True)
            run.kill()
            run.wait()
        eventually(lambda children=children: all(map(has_ended, children)))
        assert_same_tables(railplan.load(plan_id=1), first, first.tables)
        assert_same_tables(railplan.load(), first, ("movements", "rotation_legs", "crew_activities"))
    before = railplan.load().plan_id
    assert railplan_command(*FORCED_RUN).status == 0
    assert railplan.load().plan_id > before


def test_ctrl_c_stops_a_solver_that_would_run_for_hours(planned):
    generate(planned / "large", "freight", trains=150, seed=1)
    with started("run", "large", "--direct", "--set", "assignment.method=exact") as run:
        await_stage(run, "assign")
        solving = psutil.Process(run.pid)
        cpu_seconds = solving.cpu_times().user
        eventually(lambda: solving.cpu_times().user > cpu_seconds + 3)
        children = solving.children(recursive=True)
        os.killpg(run.pid, signal.SIGINT)
        status, out, err = finish(run)
    assert (status, out) == (1, "")
    assert err.endswith("Interrupted.\n") and "Traceback" not in err
    assert Warehouse("plans.duckdb").versions().height == 1
    eventually(lambda: all(map(has_ended, children)))


def test_two_runs_at_once_take_turns(planned):
    warehouse = Warehouse("plans.duckdb")
    with started(*FORCED_RUN) as one, started(*FORCED_RUN) as other:
        with warehouse.run_lock():
            await_stage(one, "Waiting")
            await_stage(other, "Waiting")
        assert [finish(one).status, finish(other).status] == [0, 0]
    assert warehouse.versions().select("plan_id", "parent_id").rows() == [(1, None), (2, 1), (3, 2)]
