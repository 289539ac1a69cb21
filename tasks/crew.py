"""The stage that crews the movements."""

from collections.abc import Mapping

import polars as pl

from railplan.core.deadline import Deadline
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.planning.crew import plan_crews
from railplan.tasks.stage import stage


@stage("crew")
def crew(
    extract: Extract,
    movements: pl.DataFrame,
    deadline: Deadline,
    mapper: Mapper,
    previous: Mapping[str, pl.DataFrame] | None,
) -> StageResult:
    return plan_crews(extract, movements, deadline, mapper, previous)
