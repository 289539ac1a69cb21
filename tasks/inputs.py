"""The stages that turn files into a checked extract."""

from collections.abc import Sequence
from pathlib import Path

from railplan.core.stage_result import StageResult
from railplan.tasks.stage import stage
from railplan.warehouse import validation
from railplan.warehouse.reading import Reading, read_extract


@stage("ingest")
def ingest(path: Path, overrides: Sequence[str]) -> tuple[StageResult, Reading]:
    reading = read_extract(path, overrides)
    counts = (f"{name} {table.height:,}" for name, table in reading.extract.tables.items() if table.height)
    return StageResult("ingest", detail=f"rows: {', '.join(counts) or 'none'}"), reading


@stage("validate")
def validate(reading: Reading) -> StageResult:
    return validation.validate(reading)
