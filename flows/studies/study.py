"""A what-if study: the same extract planned at several points, each stored as a scenario."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import loky
import polars as pl

from railplan.core.errors import Cause, InputError, NoPlanError, Problem, RailplanError
from railplan.core.extract import Extract
from railplan.core.parallel import Workers, map_in_turn
from railplan.core.stage_result import StageResult
from railplan.flows.pipeline import sole_run, solve
from railplan.flows.request import RunRequest
from railplan.flows.reuse import HeadStart, reused_fleet_results
from railplan.flows.studies.variations import Variation
from railplan.flows.workers import open_workers
from railplan.tasks.inputs import ingest, validate
from railplan.tasks.outputs import publish
from railplan.tasks.progress import Progress, current_progress, reporting_to
from railplan.warehouse.content_keys import content_keys
from railplan.warehouse.records import SweepPoint
from railplan.warehouse.store import Warehouse

_MOST_POINTS = 500
_LONGEST_NAME = 50


@dataclass(frozen=True)
class Study:
    """Every combination of the variations' values is a point."""

    name: str
    variations: tuple[Variation, ...]

    @classmethod
    def of(cls, variations: tuple[Variation, ...], name: str | None = None) -> "Study":
        """Without a name, it is named after what it varies."""
        labels = " ".join(variation.label for variation in variations)
        return cls(name or re.sub(r"\W+", "-", labels)[:_LONGEST_NAME].strip("-"), variations)

    def __post_init__(self) -> None:
        if not self.variations:
            raise InputError([Problem("--vary", "Nothing is varied.", "Name a setting or a column, with its values.")])
        labels = [variation.label for variation in self.variations]
        if twice := sorted({label for label in labels if labels.count(label) > 1}):
            raise InputError([Problem("--vary", "This is varied twice.", "List its values once.", value=twice[0])])
        count = math.prod(len(variation.values) for variation in self.variations)
        if count > _MOST_POINTS:
            raise InputError([Problem("--vary", f"The study has {count:,} points.", f"Use at most {_MOST_POINTS}.")])


@dataclass(frozen=True)
class _Point:
    record: SweepPoint
    extract: Extract
    checks: tuple[StageResult, ...]


@dataclass(frozen=True)
class _Job:
    extract: Extract
    time_limit_seconds: float | None
    fleet: Sequence[StageResult] | None


def run_study(request: RunRequest, study: Study) -> pl.DataFrame:
    """Plan the points that the warehouse does not hold yet, and return the comparison table."""
    progress = current_progress()
    with sole_run(replace(request, scenario=study.name)) as warehouse, reporting_to(Progress()):
        points = list(_valid_points(request, study))
        records = {point.record.scenario: _stored(point, warehouse, request.force) for point in points}
        missing = [point for point in points if records[point.record.scenario].plan_id is None]
        progress.note(f"Study {study.name}: {len(missing)} of {len(points)} points to plan.")

        # The search for an assignment uses two threads, so each point is given two cores where there are enough.
        count = points[0].extract.settings.operations.workers or max(2, loky.cpu_count() // 2)
        all_impossible = True
        with open_workers(count, request.dask_address) as workers:
            for point, answer in _solved(missing, request.time_limit_seconds, workers):
                record = records[point.record.scenario] = _published(point, answer, warehouse, request)
                all_impossible &= not isinstance(answer, NoPlanError) or answer.proved
                outcome = "no plan" if record.plan_id is None else f"version {record.plan_id}"
                progress.note(f"{', '.join(map('='.join, record.values.items()))}: {outcome}")

        warehouse.record_sweep(study.name, list(records.values()))
        if all(record.plan_id is None for record in records.values()):
            causes = (Cause("study", (name,), f"{name}:", record.failure or "") for name, record in records.items())
            raise NoPlanError(causes, proved=all_impossible)
        return warehouse.sweep_comparison(study.name).drop(pl.selectors.list())  # `point` says the same


def _valid_points(request: RunRequest, study: Study) -> Iterator[_Point]:
    """All points are validated before any is solved."""
    for number, values in enumerate(product(*(variation.values for variation in study.variations)), 1):
        chosen = list(zip(study.variations, values, strict=True))
        overrides = [override for variation, value in chosen for override in variation.overrides(value)]
        ingested, reading = ingest(request.extract, [*request.overrides, *overrides])
        if not reading.problems:
            for variation, value in chosen:
                reading = replace(reading, extract=variation.applied(reading.extract, value))
        record = SweepPoint(f"{study.name}-{number}", {variation.label: value for variation, value in chosen}, None)
        validated, extract = validate(reading)
        yield _Point(record, extract, (ingested, validated))


def _stored(point: _Point, warehouse: Warehouse, force: bool) -> SweepPoint:
    current = None if force else warehouse.load_current(point.record.scenario)
    is_same = current is not None and current.keys.all == content_keys(point.extract).all
    return replace(point.record, plan_id=current.version.plan_id) if current and is_same else point.record


def _solved(
    points: Sequence[_Point], time_limit_seconds: float | None, workers: Workers
) -> Iterator[tuple[_Point, list[StageResult] | RailplanError]]:
    """Points that differ only in their crews share one fleet plan, which is quicker and compares like with like."""
    keys = [content_keys(point.extract).fleet for point in points]
    leaders = [index for index, key in enumerate(keys) if keys.index(key) == index]
    followers = [index for index in range(len(points)) if index not in leaders]
    fleets: dict[str, list[StageResult]] = {}
    if len(points) > 1:
        workers.start()
    for group in (leaders, followers):
        jobs = [_Job(points[index].extract, time_limit_seconds, fleets.get(keys[index])) for index in group]
        for index, answer in zip(group, workers.answers(_solve_point, jobs), strict=True):
            if isinstance(answer, list) and keys.count(keys[index]) > 1:
                fleets.setdefault(keys[index], reused_fleet_results(answer))
            yield points[index], answer


def _solve_point(job: _Job) -> list[StageResult] | RailplanError:
    try:
        return solve(job.extract, job.time_limit_seconds, map_in_turn, HeadStart(job.fleet), allow_violations=True)
    except (NoPlanError, InputError) as error:
        return error


def _published(
    point: _Point, answer: list[StageResult] | RailplanError, warehouse: Warehouse, request: RunRequest
) -> SweepPoint:
    if isinstance(answer, RailplanError):
        return replace(point.record, failure=str(answer))
    results = [*point.checks, *answer]
    _, version = publish(warehouse, point.extract, results, point.record.scenario, str(request.extract.resolve()))
    return replace(point.record, plan_id=version.plan_id)
