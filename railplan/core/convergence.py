"""The best plan and the best bound of a solve, over time: logged, and kept for whoever records them."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class TracePoint(NamedTuple):
    """A new incumbent or a new bound. The other is None."""

    epoch_seconds: float
    phase: str
    objective: float | None
    lower_bound: float | None
    stage: str = ""


_trace: ContextVar[list[TracePoint]] = ContextVar("convergence_trace")
_stage: ContextVar[str] = ContextVar("convergence_stage", default="")


def note_stage(stage: str) -> None:
    """The points from now on belong to this stage, and so do those between its end and the next one."""
    _stage.set(stage)


def note_incumbent(log: logging.Logger, phase: str, objective: float) -> None:
    log.info("%s: a plan of %s", phase, f"{objective:,.2f}")
    _trace.get([]).append(TracePoint(time.time(), phase, objective, None, _stage.get()))


def note_bound(log: logging.Logger, phase: str, lower_bound: float) -> None:
    if math.isfinite(lower_bound):
        log.info("%s: a bound of %s", phase, f"{lower_bound:,.2f}")
        _trace.get([]).append(TracePoint(time.time(), phase, None, lower_bound, _stage.get()))


@contextmanager
def recording_convergence() -> Iterator[list[TracePoint]]:
    """The points that this thread notes within the block."""
    points: list[TracePoint] = []
    token = _trace.set(points)
    note_stage("")
    try:
        yield points
    finally:
        _trace.reset(token)
