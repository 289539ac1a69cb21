"""The order of the stages, written once for Prefect, `--direct`, studies and the Python API."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.flows.budget import fleet_deadline, start_clock
from railplan.flows.fleet import fleet_plans
from railplan.flows.request import RunRequest
from railplan.flows.reuse import HeadStart, head_start
from railplan.flows.workers import open_workers, worth_workers
from railplan.planning.crew import check_crew_inputs
from railplan.tasks.crew import crew
from railplan.tasks.inputs import ingest, validate
from railplan.tasks.outputs import audit, publish
from railplan.tasks.progress import current_progress
from railplan.tasks.stage import failed_stage
from railplan.warehouse.content_keys import content_keys
from railplan.warehouse.records import Version, merge_results
from railplan.warehouse.store import Warehouse


@dataclass(frozen=True)
class RunOutcome:
    """The current version after a run, and whether the run made it."""

    version: Version
    is_new: bool


def run_plan(request: RunRequest) -> RunOutcome:
    """Extract in, version out."""
    with sole_run(request) as warehouse:
        ingested, reading = ingest(request.extract, request.overrides)
        extract = reading.extract
        current = None if request.force else warehouse.current(request.scenario)
        if current and not reading.problems and current.keys.all == content_keys(extract).all:
            return RunOutcome(current, is_new=False)

        with open_workers(extract.settings.operations.workers, request.dask_address) as workers:
            if not reading.problems and worth_workers(extract):
                workers.start()
            validated = validate(reading)
            start = head_start(extract, warehouse.load(current.plan_id)) if current and not request.fresh else None
            solved = solve(extract, request.time_limit_seconds, workers, start)

        results = [ingested, validated, *solved]
        _, version = publish(warehouse, extract, results, request.scenario, str(request.extract.resolve()))
        return RunOutcome(version, is_new=True)


def solve(
    extract: Extract,
    time_limit_seconds: float | None,
    mapper: Mapper,
    start: HeadStart | None = None,
    allow_violations: bool = False,
) -> list[StageResult]:
    """The optimising stages and the audit, on a valid extract."""
    start = start or HeadStart()
    deadline = start_clock(extract, time_limit_seconds)
    has_crews = extract.has("crew_pools")
    if has_crews:
        check_crew_inputs(extract)  # before the fleet is solved for minutes

    if start.fleet is None:
        results = next(
            fleet_plans(extract, fleet_deadline(extract, deadline), mapper, start.baseline, allow_violations)
        )
    else:
        results = list(start.fleet)
        for result in results:
            current_progress().finished(result)

    if has_crews:
        tables, _ = merge_results(results)
        results.append(crew(extract, tables["movements"], deadline, mapper, start.crews))
    return [*results, audit(extract, results)]


@contextmanager
def sole_run(request: RunRequest) -> Iterator[Warehouse]:
    """Wait until no other run uses the warehouse, and record there why this one fails if it does."""
    warehouse = Warehouse(request.warehouse)
    warehouse.check_writable()
    with warehouse.run_lock(lambda: current_progress().note(f"Waiting for another run on {request.warehouse}.")):
        try:
            yield warehouse
        except Exception as error:
            warehouse.record_failure(error, request.scenario, failed_stage(error), str(request.extract.resolve()))
            raise
