"""Marks a function as a stage of the plan: timed, reported as progress, and under Prefect run as a task."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

from railplan.core.convergence import note_stage
from railplan.core.stage_result import StageResult
from railplan.tasks.progress import current_progress

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome", bound=StageResult | tuple[Any, ...])

StageRunner = Callable[[str, Callable[[], Any]], Any]
"""Given a stage's name and its work, does the work and returns what it returns."""

_runner: ContextVar[StageRunner] = ContextVar("stage_runner", default=lambda name, work: work())


def stage(name: str) -> Callable[[Callable[Arguments, Outcome]], Callable[Arguments, Outcome]]:
    """Name a stage. It returns a StageResult, or a tuple that starts with one, whose `seconds` are then filled in."""

    def decorate(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
        @wraps(function)
        def run_stage(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
            progress = current_progress()
            progress.started(name)
            note_stage(name)
            start = time.perf_counter()
            try:
                outcome = _runner.get()(name, lambda: function(*args, **kwargs))
            except BaseException as error:
                vars(error).setdefault("railplan_stage", name)
                progress.failed(name)
                raise
            result = replace(result_of(outcome), seconds=time.perf_counter() - start)
            progress.finished(result)
            return cast(Outcome, (result, *outcome[1:]) if isinstance(outcome, tuple) else result)

        return run_stage

    return decorate


def result_of(outcome: StageResult | tuple[Any, ...]) -> StageResult:
    """The StageResult in what a stage returned."""
    return cast(StageResult, outcome[0]) if isinstance(outcome, tuple) else outcome


def failed_stage(error: BaseException) -> str:
    """The stage that raised an error; blank if none did."""
    return str(getattr(error, "railplan_stage", ""))


@contextmanager
def stages_run_by(runner: StageRunner) -> Iterator[None]:
    """Hand every stage within the block to a runner instead of calling it."""
    token = _runner.set(runner)
    try:
        yield
    finally:
        _runner.reset(token)
