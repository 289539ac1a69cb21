"""The stages that check a finished plan and make it a version."""

from collections.abc import Sequence

from railplan.core.extract import Extract
from railplan.core.stage_result import StageResult
from railplan.tasks.stage import stage
from railplan.warehouse.audit import audit as audit_plan
from railplan.warehouse.records import Version, merge_references, merge_results
from railplan.warehouse.store import Warehouse
from railplan.warehouse.workspace import Tables


@stage("audit")
def audit(extract: Extract, results: Sequence[StageResult], baseline: Tables | None = None) -> StageResult:
    """`baseline` holds the tables of the plan that this one was to stay close to."""
    before = {f"baseline_{name}": baseline[name] for name in ("movements", "assignments")} if baseline else {}
    return audit_plan(extract, *merge_results(results), merge_references(results) | before)


@stage("publish")
def publish(
    warehouse: Warehouse, extract: Extract, results: Sequence[StageResult], scenario: str, source: str
) -> tuple[StageResult, Version]:
    version = warehouse.publish(extract, results, scenario, source)
    return StageResult("publish", detail=f"version {version.plan_id} of scenario {scenario}"), version
