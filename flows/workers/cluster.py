"""Workers on a Dask cluster. Jobs and answers travel as bytes, so the workers need no shared disk."""

import contextvars
import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from typing import Any
from urllib.parse import urlsplit

import distributed
from distributed.comm.core import CommClosedError

from railplan.core.errors import InputError, Problem, RailplanError
from railplan.core.parallel import Answer, Job, WorkerLostError, Workers
from railplan.flows.workers.local import load_solvers
from railplan.tasks.stage import stages_are_tasks

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60
_BATCHES_PER_WORKER = 16
_LOOPBACK = {"127.0.0.1", "::1", "localhost"}
_DASK_LOG = logging.getLogger("distributed")
_one_job_at_a_time = threading.Lock()  # Pyomo deadlocks when two threads of a process solve


class DaskWorkers(Workers):
    """Dask gives the jobs of a worker that dies to the others. Inside a flow, each batch is a Prefect task."""

    def __init__(self, address: str) -> None:
        self._log_level_before = _DASK_LOG.level
        _DASK_LOG.setLevel(logging.CRITICAL)  # what matters of it comes back as an error
        self._address = address
        # Submitted from within a stage's task, each batch would be sent with all the arguments of that task.
        self._context_outside_tasks = contextvars.copy_context()
        self._loading: list[Any] = []  # Dask cancels a job whose future is dropped
        way: tuple[Any, Any] = _through_prefect(address) or (distributed.Client, _answer_batch)
        client_class, self._runnable = way
        try:
            self._client: Any = client_class(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            _DASK_LOG.setLevel(self._log_level_before)
            remedy = "Give a scheduler's address as tcp://HOST:PORT."
            raise InputError([Problem("--dask", "This is no address.", remedy, value=address)]) from error
        except OSError as error:
            _DASK_LOG.setLevel(self._log_level_before)
            raise RailplanError(f"No Dask scheduler answers at {address}. Start it, or leave out --dask.") from error

    def start(self) -> None:
        with suppress(Exception):  # a worker that lacks railplan says so when it gets a job
            for worker in self._client.nthreads():
                self._loading.append(self._client.submit(load_solvers, workers=[worker], pure=False))

    def answers(self, function: Callable[[Job], Answer], jobs: Sequence[Job]) -> Iterator[Answer]:
        try:
            # Jobs are dealt out like cards, so that the large ones, which come first, land in different batches.
            count = min(len(jobs), _BATCHES_PER_WORKER * max(1, len(self._client.nthreads())))
            futures = [self._submit(function, jobs[first::count]) for first in range(count)]
            batches: list[list[Answer]] = []
            for index in range(len(jobs)):
                if index < count:
                    batches.append(pickle.loads(self._result(futures[index])))
                yield batches[index % count][index // count]
        except (distributed.KilledWorker, CancelledError, CommClosedError) as error:
            raise WorkerLostError(
                f"The Dask cluster at {self._address} lost a job. See that its scheduler is up and that its workers "
                f"have railplan and enough memory. Dask says: {error}"
            ) from error

    def close(self) -> None:
        self._client.close()
        _DASK_LOG.setLevel(self._log_level_before)

    def _submit(self, function: Callable[[Job], Answer], jobs: Sequence[Job]) -> Any:
        release, batch = version("railplan"), pickle.dumps((function, jobs))
        return self._context_outside_tasks.copy().run(self._client.submit, self._runnable, release, batch, pure=False)

    def _result(self, future: Any) -> bytes:
        last_seen = time.monotonic()
        while not future.done():
            with suppress(TimeoutError):
                future.exception(timeout=2)
            if self._client.nthreads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
                raise WorkerLostError(f"The Dask cluster at {self._address} has no workers. Start some.")
        return bytes(future.result())


def _answer_batch(release: str, batch: bytes) -> bytes:
    if version("railplan") != release:
        raise RailplanError(f"A Dask worker has railplan {version('railplan')}. Install {release} on every worker.")
    function, jobs = pickle.loads(batch)
    with _one_job_at_a_time:
        return pickle.dumps([function(job) for job in jobs])


def _through_prefect(address: str) -> tuple[Any, Any] | None:
    """prefect-dask's client and a task, if this is a flow whose server the workers can reach."""
    if not stages_are_tasks():
        return None
    from prefect import Task
    from prefect.cache_policies import NO_CACHE
    from prefect.settings import get_current_settings
    from prefect_dask.client import PrefectDaskClient

    if _is_loopback(get_current_settings().api.url or "") and not _is_loopback(address):
        return None
    return PrefectDaskClient, Task(_answer_batch, name="dask-batch", cache_policy=NO_CACHE, persist_result=False)


def _is_loopback(address: str) -> bool:
    return urlsplit(address if "//" in address else f"//{address}").hostname in _LOOPBACK
