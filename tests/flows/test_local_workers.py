import logging
import operator
import os
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from railplan.core.parallel import WorkerLostError
from railplan.flows.workers import local as local_workers
from railplan.flows.workers.local import LocalWorkers
from tests.cli.running import eventually, has_ended


def test_quick_work_stays_in_this_process():
    with closing(LocalWorkers(2)) as workers:
        assert workers(operator.call, [os.getpid] * 3) == [os.getpid()] * 3


def test_slow_work_moves_to_workers_which_keep_order_pass_on_errors_and_report_a_death(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "railplan")
    monkeypatch.setattr(local_workers, "_SECONDS_BEFORE_STARTING", -1)
    with closing(LocalWorkers(2)) as workers:
        assert os.getpid() not in workers(operator.call, [os.getpid] * 3)
        assert workers(abs, range(0, -200, -1)) == list(range(200))
        workers(logging.getLogger("railplan.trial").info, ["one", "two"])
        eventually(lambda: {"one", "two"} <= set(caplog.messages))
        with pytest.raises(ValueError, match="many"):
            workers(int, ["1", "many"])
        with pytest.raises(WorkerLostError, match="memory"):
            workers(os._exit, [1, 1])
        assert workers(abs, [-1, -2]) == [1, 2]


def test_workers_end_when_their_parent_is_killed():
    script = """
import time
from railplan.flows.workers.local import LocalWorkers
workers = LocalWorkers(2)
workers.start()
print(workers(abs, [-1, -2]), flush=True)
workers(time.sleep, [600, 600])
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert len(children) >= 2
    eventually(lambda: all(map(has_ended, children)))
