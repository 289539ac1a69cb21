"""The Python API. It prints nothing, and fails with InputError, NoPlanError or another RailplanError."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path

import polars as pl

from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.core.scenario import BASE_SCENARIO
from railplan.core.stage_result import StageResult
from railplan.extracts.reading import Reading
from railplan.flows.launch import launch_run
from railplan.flows.request import DEFAULT_WAREHOUSE, RunRequest
from railplan.tasks.inputs import ingest, validate
from railplan.warehouse.records import assumptions_in, figures_in, merge_assumptions, merge_results
from railplan.warehouse.store import Warehouse
from railplan.warehouse.store.publishing import run_records
from railplan.warehouse.workspace import declared_plan

Location = str | PathLike[str]
Overrides = Mapping[str, str | float | bool | date | None]


@dataclass(frozen=True, eq=False)
class Plan:
    """An audited plan. `plan["movements"]` is one of its tables, which is empty if its stage did not run.

    `figures` are the numbers of the `summary` table that are not blank. `plan_id` is None unless it is published.
    """

    figures: Mapping[str, float]
    tables: Mapping[str, pl.DataFrame] = field(repr=False)
    extract: Extract = field(repr=False)
    plan_id: int | None = None

    def __getitem__(self, table: str) -> pl.DataFrame:
        return self.tables[table]

    @property
    def bound_assumes(self) -> tuple[str, ...]:
        """What `lower_bound` and `gap` take for granted; empty if they hold for every valid plan."""
        return assumptions_in(self.tables["summary"])


def read(extract: Location, *, settings: Overrides | None = None) -> Extract:
    """Read and validate a folder, zip file or workbook. `settings` override plan.toml, by their dotted names."""
    return _validated(extract, settings)[0]


def solve(extract: Location | Extract, *, settings: Overrides | None = None, time_limit: float | None = None) -> Plan:
    """Validate, plan and audit in memory, with no warehouse and no Prefect. `time_limit` is in seconds."""
    from railplan.flows import pipeline
    from railplan.flows.workers import open_workers

    _check_time_limit(time_limit)
    valid, checks = _validated(extract, settings)
    with open_workers(valid.settings.operations.workers) as workers:
        results = [*checks, *pipeline.solve(valid, time_limit, workers)]
    return _plan({**declared_plan(*merge_results(results), merge_assumptions(results)), **run_records(results)}, valid)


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
    _check_time_limit(time_limit)
    request = RunRequest(Path(extract), Path(warehouse), scenario, _overrides(settings), time_limit, force, fresh, dask)
    return load(warehouse, plan_id=launch_run(request, direct).version.plan_id)


def load(warehouse: Location = DEFAULT_WAREHOUSE, *, plan_id: int | None = None, scenario: str = BASE_SCENARIO) -> Plan:
    """A published version; by default, the scenario's current one."""
    stored = Warehouse(Path(warehouse)).load(plan_id, scenario)
    return _plan(stored.tables, stored.extract, stored.version.plan_id)


def size_pools(
    extract: Location | Extract,
    *,
    settings: Overrides | None = None,
    time_limit: float | None = None,
    districts: Sequence[str] = (),
    spread: int = 3,
) -> pl.DataFrame:
    """The table of `railplan size-pools`: one row for each district and number of crews."""
    from railplan.flows.studies.pool_sizing import pool_sizes

    _check_time_limit(time_limit)
    return pool_sizes(_validated(extract, settings)[0], time_limit, districts, spread)


def _validated(extract: Location | Extract, settings: Overrides | None) -> tuple[Extract, list[StageResult]]:
    if not isinstance(extract, Extract):
        ingested, reading = ingest(Path(extract), _overrides(settings))
        validated, valid = validate(reading)
        return valid, [ingested, validated]
    if settings:
        raise InputError([Problem("settings", "This extract has been read already.", "Give them to read().")])
    return extract, [validate(Reading(extract))[0]]


def _plan(tables: Mapping[str, pl.DataFrame], extract: Extract, plan_id: int | None = None) -> Plan:
    return Plan(figures_in(tables["summary"]), tables, extract, plan_id)


def _overrides(settings: Overrides | None) -> tuple[str, ...]:
    return tuple(f"{name}={_as_toml(value)}" for name, value in (settings or {}).items())


def _as_toml(value: object) -> str:
    if value is None:
        return ""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


def _check_time_limit(seconds: float | None) -> None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError([Problem("time_limit", "This is no time.", "Give seconds above 0.", value=str(seconds))])
