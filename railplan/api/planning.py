"""Making a plan. The solvers are imported only then, so that reading a warehouse stays quick."""

from railplan.api.arguments import Location, Overrides, checked_seconds, overrides_of, path_of
from railplan.api.extracts import AnyExtract, validated
from railplan.api.history import load
from railplan.api.plan import Plan
from railplan.core.hook import ConstraintFunction
from railplan.core.scenario import BASE_SCENARIO
from railplan.flows.launch import launch_run
from railplan.flows.request import DEFAULT_WAREHOUSE, RunRequest
from railplan.warehouse.records import figures_in, merge_assumptions, merge_results
from railplan.warehouse.store.publishing import run_records
from railplan.warehouse.workspace import declared_plan


def solve(
    extract: AnyExtract,
    *,
    settings: Overrides | None = None,
    time_limit: float | None = None,
    constraints: ConstraintFunction | None = None,
) -> Plan:
    """Validate, plan and audit in memory, with no warehouse and no Prefect. `time_limit` is in seconds."""
    seconds = checked_seconds(time_limit)
    valid, checks = validated(extract, settings, constraints)
    from railplan.flows import pipeline
    from railplan.flows.workers import open_workers

    with open_workers(valid.settings.operations.workers) as workers:
        results = [*checks, *pipeline.solve(valid, seconds, workers)]
    tables = declared_plan(*merge_results(results), merge_assumptions(results)) | run_records(results)
    return Plan(figures_in(tables["summary"]), tables, valid)


def run(
    extract: Location,
    *,
    warehouse: Location = DEFAULT_WAREHOUSE,
    scenario: str = BASE_SCENARIO,
    settings: Overrides | None = None,
    time_limit: float | None = None,
    direct: bool = False,
    force: bool = False,
    fresh: bool = False,
    dask: str | None = None,
) -> Plan:
    """Do what `railplan run` does, and return the version that is then current."""
    places = path_of(extract, "extract"), path_of(warehouse, "warehouse")
    request = RunRequest(*places, scenario, overrides_of(settings), checked_seconds(time_limit), force, fresh, dask)
    return load(warehouse, plan_id=launch_run(request, direct).version.plan_id)
