"""Runs each stage as a Prefect task, and leaves artifacts."""

import errno
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import httpx
from prefect import State, Task, get_client, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.context import FlowRunContext

from railplan.core.errors import InputError
from railplan.core.parallel import WorkerLostError
from railplan.tasks.stage import result_of, stages_run_by

_RETRY_DELAYS_SECONDS = [1.0, 10.0]
_PASSING_ERRNOS = {errno.EAGAIN, errno.EBUSY, errno.EIO, errno.ESTALE}
_RECORDING_SECONDS = 5
_MOST_ARTIFACT_LINES = 1000


@contextmanager
def stages_as_tasks() -> Iterator[None]:
    """For use inside a flow. A failure is left as the summary artifact."""
    chain = _TaskChain()
    try:
        with stages_run_by(chain.run):
            yield
    except Exception as error:
        leave_artifact("summary", ["The run failed, and the current plan stays.", str(error)])
        chain.await_records()
        raise
    chain.await_records()


def leave_artifact(subject: str, lines: Iterable[str]) -> None:
    """As a code block, so that names from the extract are not taken for Markdown."""
    shown = "\n".join(lines).splitlines()[:_MOST_ARTIFACT_LINES]
    with suppress(httpx.HTTPError):
        create_markdown_artifact("\n".join(f"    {line}" for line in shown), key=f"railplan-{subject}")


def is_passing_fault(error: BaseException | None) -> bool:
    """Whether the same work may succeed a moment later. Bad input, no plan and a failed audit never will."""
    if error is None:
        return False
    if isinstance(error, WorkerLostError | ConnectionError | TimeoutError):
        return True
    return (isinstance(error, OSError) and error.errno in _PASSING_ERRNOS) or is_passing_fault(error.__cause__)


class _TaskChain:
    """Makes each task depend on the one before."""

    def __init__(self) -> None:
        self._count = 0
        self._before: list[Any] = []

    def run(self, name: str, work: Callable[[], Any]) -> Any:
        # The task takes no arguments, since Prefect would walk through every table in them.
        def run_stage() -> Any:
            outcome = _validation_with_artifact(work) if name == "validate" else work()
            get_run_logger().info("%s", result_of(outcome).detail)
            return outcome

        task: Any = Task(
            run_stage,
            name=name,
            task_run_name=name,
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(_RETRY_DELAYS_SECONDS),
            retry_delay_seconds=_RETRY_DELAYS_SECONDS,
            retry_condition_fn=_worth_retrying,
        )
        self._count += 1
        state = task(return_state=True, wait_for=self._before)
        if state.is_completed():
            self._before = [state]
        return state.result()

    def await_records(self) -> None:
        """The server records tasks a moment after they end, and a local one is about to be stopped."""
        context = FlowRunContext.get()
        assert context and context.flow_run
        this_run = FlowRunFilter(id=FlowRunFilterId(any_=[context.flow_run.id]))
        give_up_at = time.monotonic() + _RECORDING_SECONDS
        with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
            while time.monotonic() < give_up_at:
                tasks = client.read_task_runs(flow_run_filter=this_run)
                if len(tasks) >= min(self._count, 200) and all(task.end_time for task in tasks):  # 200: one page
                    return
                time.sleep(0.1)


def _worth_retrying(task: Any, task_run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_passing_fault(state.data)


def _validation_with_artifact(validate: Callable[[], Any]) -> Any:
    try:
        result = validate()
    except InputError as error:
        leave_artifact("validation", [f"Problems: {len(error.problems)}", str(error)])
        raise
    leave_artifact("validation", ["The extract is valid.", result.detail, *result.warnings])
    return result
