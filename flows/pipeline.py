"""The order of the stages, written once for Prefect, `--direct`, studies and the Python API."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import polars as pl

from railplan.core.convergence import TracePoint, recording_convergence
from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.flows.budget import fleet_deadline, start_clock, worth_workers
from railplan.flows.fleet import fleet_plans
from railplan.flows.request import RunRequest
from railplan.flows.reuse import HeadStart, head_start
from railplan.flows.workers import open_workers
from railplan.planning.crew import check_crew_inputs
from railplan.tasks.crew import crew
from railplan.tasks.inputs import ingest, validate
from railplan.tasks.outputs import audit, publish
from railplan.tasks.progress import current_progress
from railplan.tasks.stage import blame_stage, failed_stage
from railplan.warehouse.audit import AuditError, rule_in_words
from railplan.warehouse.content_keys import content_keys
from railplan.warehouse.records import Version, merge_results
from railplan.warehouse.store import Warehouse
from railplan.warehouse.tables.run_records import CONVERGENCE


@dataclass(frozen=True)
class RunOutcome:
    """The current version after a run, and whether the run made it."""

    version: Version
    is_new: bool


def run_plan(request: RunRequest) -> RunOutcome:
    """Extract in, version out."""
    with sole_run(request) as warehouse:
        ingested, reading = ingest(request.extract, request.overrides)
        current = None if request.force else warehouse.load_current(request.scenario)
        if current and not reading.problems and current.keys.all == content_keys(reading.extract).all:
            return RunOutcome(current.version, is_new=False)

        with open_workers(reading.extract.settings.operations.workers, request.dask_address) as workers:
            if not reading.problems and worth_workers(reading.extract):
                workers.start()
            validated, extract = validate(reading)
            start = head_start(extract, current) if current and not request.fresh else None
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
    deadline = start_clock(extract, time_limit_seconds)
    began_epoch_seconds = time.time()
    if extract.has("crew_pools"):
        check_crew_inputs(extract)  # before the fleet is solved for minutes
    with recording_convergence() as trace:
        *results, audited = _first_to_pass(extract, deadline, mapper, start or HeadStart(), allow_violations)
    return [*results, replace(audited, tables={CONVERGENCE.name: _convergence_table(trace, began_epoch_seconds)})]


def _first_to_pass(
    extract: Extract, deadline: Deadline, mapper: Mapper, start: HeadStart, allow_violations: bool
) -> list[StageResult]:
    """Crew and audit the fleet plans, the best first, until one passes."""
    failures: list[AuditError] = []
    for fleet in _fleet_candidates(extract, deadline, mapper, start, allow_violations):
        try:
            results = _crewed(extract, fleet, deadline, mapper, start)
            audited = audit(extract, results, start.baseline)
        except AuditError as error:
            failures.append(error)
            if failures[0].is_of_the_crews_alone:
                break
        except NoPlanError:
            if not failures:
                raise
        else:
            return [*results, replace(audited, warnings=(*audited.warnings, *map(_passed_over, failures)))]
    raise failures[0]


def _fleet_candidates(
    extract: Extract, deadline: Deadline, mapper: Mapper, start: HeadStart, allow_violations: bool
) -> Iterator[Sequence[StageResult]]:
    """A stored plan can fail the audit too, if it was published before a rule was added."""
    if start.fleet is not None:
        for result in start.fleet:
            current_progress().finished(result)
        yield start.fleet
    try:
        yield from fleet_plans(extract, fleet_deadline(extract, deadline), mapper, start.baseline, allow_violations)
    except NoPlanError as error:
        blame_stage(error, "assign")  # the verdict on all of the fleet's stages is reached outside them
        raise


def _crewed(
    extract: Extract, fleet: Sequence[StageResult], deadline: Deadline, mapper: Mapper, start: HeadStart
) -> list[StageResult]:
    if not extract.has("crew_pools"):
        return list(fleet)
    tables, _ = merge_results(fleet)
    return [*fleet, crew(extract, tables["movements"], deadline, mapper, start.crews)]


def _passed_over(failure: AuditError) -> str:
    broken = (f"{rule} ({places[0]}): {rule_in_words(rule)}" for rule, places in failure.breaches.items())
    return (
        "This plan replaces one that failed its audit, so it may be dearer. That is a fault in railplan, not in the "
        f"extract. The other plan broke {' It also broke '.join(broken)}"
    )


def _convergence_table(trace: Sequence[TracePoint], began_epoch_seconds: float) -> pl.DataFrame:
    rows = [
        (seq, point.stage, point.phase, point.epoch_seconds - began_epoch_seconds, point.objective, point.lower_bound)
        for seq, point in enumerate(trace, 1)
    ]
    return pl.DataFrame(rows, CONVERGENCE.schema, orient="row")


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
