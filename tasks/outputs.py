"""The stages that check a finished plan and make it a version."""

from collections.abc import Sequence

from railplan.core.extract import Extract
from railplan.core.stage_result import StageResult
from railplan.tasks.stage import stage
from railplan.warehouse.audit import audit as audit_plan
from railplan.warehouse.records import Version, merge_results
from railplan.warehouse.store import Warehouse


@stage("audit")
def audit(extract: Extract, results: Sequence[StageResult]) -> StageResult:
    return audit_plan(extract, *merge_results(results))


@stage("publish")
def publish(
    warehouse: Warehouse, extract: Extract, results: Sequence[StageResult], scenario: str, source: str
) -> tuple[StageResult, Version]:
    version = warehouse.publish(extract, results, scenario, source)
    return StageResult("publish", detail=f"version {version.plan_id} of scenario {scenario}"), version
