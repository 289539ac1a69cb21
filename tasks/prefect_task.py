"""What all stages' Prefect tasks share: their retries, their log line, and how they are given their data."""

import errno
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

from prefect import State, Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import opaque

from railplan.core.parallel import WorkerLostError
from railplan.core.stage_result import StageResult, result_of

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome", bound=StageResult | tuple[Any, ...])

_RETRY_DELAYS_SECONDS = [1.0, 10.0]
_PASSING_ERRNOS = {errno.EAGAIN, errno.EBUSY, errno.EIO, errno.ESTALE}


def prefect_task(name: str, function: Callable[Arguments, Outcome]) -> Task[Arguments, Outcome]:
    @task(
        name=name,
        task_run_name=name,
        cache_policy=NO_CACHE,  # the warehouse's content keys decide what is reused
        persist_result=False,
        retries=len(_RETRY_DELAYS_SECONDS),
        retry_delay_seconds=_RETRY_DELAYS_SECONDS,
        retry_condition_fn=_worth_retrying,
    )
    @wraps(function)
    def logged(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
        outcome = function(*args, **kwargs)
        get_run_logger().info("%s", result_of(outcome).detail)
        return outcome

    return logged


def run_task(
    stage_task: Task[..., Outcome], args: Sequence[Any], kwargs: Mapping[str, Any], task_runs: list[State[Any]]
) -> Outcome:
    """Run a task and add its state to `task_runs`.

    Prefect links each argument to the task that returned it. It cannot follow what the flow derives from a result,
    such as the next round's request, so a task also depends on the last one that was completed.
    """
    state: State[Any] = cast(Any, stage_task)(
        *map(_unsearched, args),
        **{name: _unsearched(value) for name, value in kwargs.items()},
        wait_for=[state for state in task_runs if state.is_completed()][-1:],
        return_state=True,
    )
    task_runs.append(state)
    return cast(Outcome, state.result())


def is_passing_fault(error: BaseException | None) -> bool:
    """Whether the same work may succeed a moment later. Bad input, no plan and a failed audit never will."""
    if error is None:
        return False
    if isinstance(error, WorkerLostError | ConnectionError | TimeoutError):
        return True
    return (isinstance(error, OSError) and error.errno in _PASSING_ERRNOS) or is_passing_fault(error.__cause__)


def _worth_retrying(task: Any, task_run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_passing_fault(state.data)


def _unsearched(argument: Any) -> Any:
    """Left to itself, Prefect looks for futures in every trip of a schedule."""
    if isinstance(argument, list) and argument and isinstance(argument[0], StageResult):
        return [opaque(result) for result in argument]
    return opaque(argument)
