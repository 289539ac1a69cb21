"""The stages that turn files or frames into a checked extract."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from railplan.core.errors import InputError, NoPlanError
from railplan.core.extract import Extract
from railplan.core.stage_result import StageResult
from railplan.extracts import validation
from railplan.extracts.reading import Frame, Reading, read_extract
from railplan.planning.crew import check_crew_inputs
from railplan.tasks.artifacts import leave_artifact
from railplan.tasks.stage import stage


@stage("ingest")
def ingest(place: Path | Mapping[str, Frame], overrides: Sequence[str]) -> tuple[StageResult, Reading]:
    reading = read_extract(place, overrides)
    counts = (f"{name} {table.height:,}" for name, table in reading.extract.tables.items() if table.height)
    return StageResult("ingest", detail=f"rows: {', '.join(counts) or 'none'}"), reading


@stage("validate")
def validate(reading: Reading) -> tuple[StageResult, Extract]:
    try:
        result = validation.validate(reading)
        _check_solver(reading.extract)
    except InputError as error:
        leave_artifact("validation", [f"Problems: {len(error.problems)}", str(error)])
        raise
    result = replace(result, warnings=(*result.warnings, *_crew_warnings(reading.extract)))
    leave_artifact("validation", ["The extract is valid.", result.detail, *result.warnings])
    return result, reading.extract


def _check_solver(extract: Extract) -> None:
    if (name := extract.settings.assignment.solver) != "highs":
        from railplan.planning.solver.other_solvers import installed_solver

        installed_solver(name)


def _crew_warnings(extract: Extract) -> tuple[str, ...]:
    """An extract that cannot be crewed is still well formed, so that is only a warning here."""
    try:
        return check_crew_inputs(extract) if extract.has("crew_pools") else ()
    except NoPlanError as error:
        return tuple(f"The crews cannot be planned. {cause}" for cause in error.causes)
