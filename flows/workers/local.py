"""Worker processes on this machine.

loky starts them as new interpreters, which is safe beside the threads of HiGHS and Polars, and never imports the
user's script in them, so that script needs no `__main__` guard.
"""

import importlib
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection

import loky

from railplan.core.parallel import Answer, Job, WorkerLostError, Workers
from railplan.flows.workers.logs import package_level, relay_to_this_process, send_records

_SECONDS_BEFORE_STARTING = 2.0


class LocalWorkers(Workers):
    """Until started, it does the jobs in this process; it starts by itself once a batch proves slow."""

    def __init__(self, count: int | None = None) -> None:
        self._count: int = count or loky.cpu_count()
        self._pool: loky.ProcessPoolExecutor | None = None
        self._log_sender: Connection | None = None

    def start(self) -> None:
        if self._pool is None and self._count > 1:
            self._log_sender = relay_to_this_process()
            parent = (os.getpid(), self._log_sender, package_level())
            self._pool = loky.ProcessPoolExecutor(self._count, initializer=_follow_parent, initargs=parent)
            for _ in range(self._count):
                self._pool.submit(load_solvers)

    def answers(self, function: Callable[[Job], Answer], jobs: Sequence[Job]) -> Iterator[Answer]:
        start = time.monotonic()
        for done, job in enumerate(jobs):
            if len(jobs) - done > 1:
                if time.monotonic() - start > _SECONDS_BEFORE_STARTING:
                    self.start()
                if self._pool is not None:
                    yield from self._from_pool(self._pool, function, jobs[done:])
                    return
            yield function(job)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None
        if self._log_sender is not None:
            self._log_sender.close()

    def _from_pool(
        self, pool: loky.ProcessPoolExecutor, function: Callable[[Job], Answer], jobs: Sequence[Job]
    ) -> Iterator[Answer]:
        try:
            for future in [pool.submit(function, job) for job in jobs]:
                yield future.result()
        except loky.BrokenProcessPool as error:
            self.close()
            raise WorkerLostError(
                "A worker process died, perhaps for lack of memory. Run again, or lower operations.workers."
            ) from error


def load_solvers() -> None:
    for stages in ("railplan.tasks.fleet", "railplan.tasks.crew"):
        importlib.import_module(stages)


def _follow_parent(parent_id: int, log_sender: Connection, log_level: int) -> None:
    """Leave Ctrl-C and the log to the parent, and end when it does, even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent_id:
            time.sleep(0.5)
        os._exit(1)

    send_records(log_sender, log_level)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        # Nothing forks here. But Pyomo makes a lock on import, and under any other method a killed worker leaks it.
        multiprocessing.set_start_method("fork", force=True)
        threading.Thread(target=watch, daemon=True).start()
