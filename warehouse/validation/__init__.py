"""Checks an extract before any planning."""

from railplan.core.errors import InputError
from railplan.core.stage_result import StageResult
from railplan.warehouse.reading import Reading


def validate(reading: Reading) -> StageResult:
    if reading.problems:
        raise InputError(reading.problems)
    return StageResult("validate", warnings=reading.warnings)


def warm_up() -> None:
    """Start loading Great Expectations in the background."""
