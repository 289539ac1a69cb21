"""What a stage hands on: its plan tables, and its row in the `stages` table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl

Status = Literal["optimal", "feasible", "done", "reused"]


@dataclass(frozen=True)
class StageResult:
    """The outcome of one stage.

    `figures` are named as the columns of the `summary` table that they fill. `detail` is one line for a planner.
    `seconds` is set by whoever runs the stage. `bound_assumes` is what the plan's `lower_bound` takes for granted,
    beyond the rules. `references` are tables of other plans that the figures compare with, for the audit.
    """

    stage: str
    status: Status = "done"
    objective: float | None = None
    lower_bound: float | None = None
    detail: str = ""
    tables: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, float | None] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    bound_assumes: tuple[str, ...] = ()
    references: Mapping[str, pl.DataFrame] = field(default_factory=dict)


def result_of(outcome: StageResult | tuple[Any, ...]) -> StageResult:
    """The StageResult in what a stage returned: that alone, or a tuple that starts with it."""
    result: StageResult = outcome[0] if isinstance(outcome, tuple) else outcome
    return result
