"""Makes a function a stage of the plan: timed, reported as progress, and inside a flow run as its Prefect task."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import cached_property, partial, update_wrapper, wraps
from typing import TYPE_CHECKING, Any, Generic, ParamSpec, Protocol, TypeVar, cast

from railplan.core.convergence import note_stage
from railplan.core.stage_result import StageResult, result_of
from railplan.tasks.progress import current_progress

if TYPE_CHECKING:
    from prefect import State, Task

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome", bound=StageResult | tuple[Any, ...])

_task_runs: ContextVar["list[State[Any]] | None"] = ContextVar("task_runs", default=None)


class Stage(Generic[Arguments, Outcome]):
    """`function` returns a StageResult, or a tuple that starts with one, whose `seconds` are then filled in."""

    def __init__(self, name: str, function: Callable[Arguments, Outcome]) -> None:
        update_wrapper(self, function)
        self.name = name
        self.function = _timed(function)

    @cached_property
    def task(self) -> "Task[Arguments, Outcome]":
        """Made on first use, because importing Prefect takes seconds that `--direct` need not spend."""
        from railplan.tasks.prefect_task import prefect_task

        return prefect_task(self.name, self.function)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
        progress = current_progress()
        progress.started(self.name)
        note_stage(self.name)
        try:
            if (task_runs := _task_runs.get()) is None:
                outcome = self.function(*args, **kwargs)
            else:
                from railplan.tasks.prefect_task import run_task

                outcome = run_task(self.task, args, kwargs, task_runs)
        except BaseException as error:
            blame_stage(error, self.name)
            progress.failed(self.name)
            raise
        progress.finished(result_of(outcome))
        return outcome


class _StageDecorator(Protocol):
    def __call__(self, function: Callable[Arguments, Outcome], /) -> Stage[Arguments, Outcome]: ...


def stage(name: str) -> _StageDecorator:
    return cast(_StageDecorator, partial(Stage, name))


@contextmanager
def stages_as_tasks() -> Iterator["list[State[Any]]"]:
    """For use inside a flow. Yields the list that gets the last state of each task."""
    task_runs: list[State[Any]] = []
    token = _task_runs.set(task_runs)
    try:
        yield task_runs
    finally:
        _task_runs.reset(token)


def stages_are_tasks() -> bool:
    return _task_runs.get() is not None


def blame_stage(error: BaseException, name: str) -> None:
    """Name the stage of an error that has none yet."""
    vars(error).setdefault("railplan_stage", name)


def failed_stage(error: BaseException) -> str:
    """The stage that raised an error; blank if none did."""
    return str(getattr(error, "railplan_stage", ""))


def _timed(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    @wraps(function)
    def timed(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
        start = time.perf_counter()
        outcome = function(*args, **kwargs)
        result = replace(result_of(outcome), seconds=time.perf_counter() - start)
        return cast(Outcome, (result, *outcome[1:]) if isinstance(outcome, tuple) else result)

    return timed
