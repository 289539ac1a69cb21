import os
import signal
from pathlib import Path

import pytest
from distributed import Client, WorkerPlugin

import railplan
from railplan.flows.workers import cluster as dask_workers
from tests.flows.cluster import dask_cluster, silent_port


class KillFirstToTakeAJob(WorkerPlugin):
    def __init__(self, mark):
        self.mark = mark

    def transition(self, key, start, finish, **_):
        if finish == "executing" and "answer_batch" in str(key):
            try:
                Path(self.mark).touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


def test_the_plan_is_the_same_when_a_worker_is_killed_during_the_run(planned):
    local = railplan.load()
    with dask_cluster(planned / "cluster", workers=2) as cluster, Client(cluster, set_as_default=False) as client:
        client.register_plugin(KillFirstToTakeAJob(str(planned / "killed")))
        remote = railplan.run("shuttle", direct=True, force=True, dask=cluster.scheduler_address)
    assert (planned / "killed").exists()
    assert remote.figures == local.figures
    for table in ("assignments", "rotation_legs", "crew_activities"):
        assert remote[table].equals(local[table])


def test_a_missing_scheduler_is_named(planned, monkeypatch):
    monkeypatch.setattr(dask_workers, "_CONNECT_SECONDS", 0.5)
    with silent_port() as port, pytest.raises(railplan.RailplanError, match=f"No Dask scheduler .*{port}"):
        railplan.run("shuttle", direct=True, force=True, dask=f"tcp://127.0.0.1:{port}")
