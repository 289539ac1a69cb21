"""What a re-run may take from the current version."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from railplan.core.extract import Extract
from railplan.core.stage_result import StageResult
from railplan.warehouse.content_keys import content_keys
from railplan.warehouse.records import StoredPlan
from railplan.warehouse.tables.fleet_plan import FLEET_PLAN

_NOT_FLEET_STAGES = ("ingest", "validate", "crew", "audit", "publish")
_LEAST_SHARED_TRAINS = 0.5


@dataclass(frozen=True)
class HeadStart:
    """`fleet` stands in for the fleet stages, `baseline` is a plan to stay close to, `crews` has districts to keep."""

    fleet: Sequence[StageResult] | None = None
    baseline: Mapping[str, pl.DataFrame] | None = None
    crews: Mapping[str, pl.DataFrame] | None = None


def head_start(extract: Extract, current: StoredPlan) -> HeadStart:
    if extract.settings.seed != current.extract.settings.seed:
        return HeadStart()
    if content_keys(extract).fleet == current.keys.fleet:
        return HeadStart(fleet=_stored_fleet_results(current), baseline=current.tables, crews=current.tables)
    is_revision = _fleet_settings(extract) == _fleet_settings(current.extract) and _same_railway(extract, current)
    return HeadStart(baseline=current.tables if is_revision else None, crews=current.tables)


def reused_fleet_results(results: Sequence[StageResult]) -> list[StageResult]:
    """The fleet stages among the results of one plan, for another plan with the same fleet inputs."""
    return [replace(each, status="reused", seconds=0.0) for each in results if each.stage not in _NOT_FLEET_STAGES]


def _stored_fleet_results(plan: StoredPlan) -> list[StageResult]:
    warnings = dict(plan.tables["warnings"].group_by("stage").agg("message").rows())
    rows = plan.tables["stages"].sort("seq").select("stage", "objective", "lower_bound", "detail").rows()
    *earlier, last = reused_fleet_results(
        [
            StageResult(name, "reused", objective, bound, detail or "", warnings=tuple(warnings.pop(name, ())))
            for name, objective, bound, detail in rows
        ]
    )
    figures = {name: value for name, value in plan.figures.items() if not name.startswith("crew_")}
    if "units" in figures and not plan.extract.has("current_plan"):
        figures["changed_share"] = 0.0
    tables = {table.name: plan.tables[table.name] for table in FLEET_PLAN}
    return [*earlier, replace(last, tables=tables, figures=figures, bound_assumes=plan.bound_assumes)]


def _fleet_settings(extract: Extract) -> object:
    """Whoever changes one of these wants to see its effect, which staying close to the old plan would hide."""
    return extract.settings.model_dump(
        include={"cycle_days", "distance_unit", "assignment", "routing", "retiming"},
        exclude={"assignment": {"change_penalty", "max_memory_mb"}},
    )


def _same_railway(extract: Extract, plan: StoredPlan) -> bool:
    """False when an unrelated extract is planned into the same warehouse."""
    if plan.tables["assignments"].is_empty():
        return False
    trains = extract["trains"]
    shared = trains.join(plan.extract["trains"], on=["train_id", "origin", "destination"], how="semi")
    return shared.height >= _LEAST_SHARED_TRAINS * trains.height
