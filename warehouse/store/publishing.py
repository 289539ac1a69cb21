"""Add a version to a warehouse."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import polars as pl

from railplan.core.extract import Extract
from railplan.core.stage_result import StageResult
from railplan.warehouse import audit
from railplan.warehouse.content_keys import ContentKeys, content_keys
from railplan.warehouse.engine import Connection
from railplan.warehouse.records import code_version, merge_assumptions, merge_references, merge_results
from railplan.warehouse.store import history, rows
from railplan.warehouse.store.layout import ALL_INPUTS, ALL_PLANS
from railplan.warehouse.store.parquet import ParquetCopies
from railplan.warehouse.tables.ledger import VERSIONS
from railplan.warehouse.tables.run_records import STAGES, WARNINGS
from railplan.warehouse.workspace import Tables, declared_plan


@dataclass(frozen=True)
class Publication:
    """Everything of a version that can be worked out before the warehouse is locked."""

    results: Sequence[StageResult]
    inputs: Tables
    plan: Tables
    keys: ContentKeys
    may_be_current: bool
    started: float


def prepare(extract: Extract, results: Sequence[StageResult]) -> Publication:
    if all(result.stage != audit.STAGE for result in results):
        started = time.perf_counter()
        passed = audit.audit(extract, *merge_results(results), merge_references(results))
        results = [*results, replace(passed, seconds=time.perf_counter() - started)]
    started = time.perf_counter()
    tables, figures = merge_results(results)
    plan = declared_plan(tables, figures, merge_assumptions(results))
    return Publication(
        results,
        inputs=rows.input_frames(extract),
        plan=rows.with_timestamps(plan, extract.settings.start_date) | rows.mart_frames(extract, plan),
        keys=content_keys(extract),
        may_be_current=not figures.get("range_violations"),
        started=started,
    )


def add_version(
    connection: Connection, parquet: ParquetCopies, publication: Publication, scenario: str, source: str
) -> int:
    """Write the version's rows and its Parquet draft, and return its number."""
    # Parquet copies outlive a deleted warehouse, and a new one must not overwrite them.
    [(plan_id,)] = connection.execute(
        "UPDATE main.file_format SET last_plan_id = greatest(last_plan_id, ?) + 1 RETURNING last_plan_id",
        [parquet.last_plan_id()],
    ).fetchall()
    results = [*publication.results, StageResult("publish", seconds=time.perf_counter() - publication.started)]
    inputs = rows.with_plan_id(publication.inputs, plan_id)
    plan = rows.with_plan_id({**publication.plan, **run_records(results)}, plan_id)
    parent = history.current(connection, scenario)
    connection.begin()
    rows.insert(connection, ALL_INPUTS, inputs)
    rows.insert(connection, ALL_PLANS, plan)
    rows.insert_row(
        connection,
        VERSIONS,
        plan_id=plan_id,
        scenario=scenario,
        is_current=False,
        parent_id=parent and parent.plan_id,
        published_at=utc_now(),
        code_version=code_version(),
        source=source,
        seconds=sum(result.seconds for result in results),
        content_key=publication.keys.all,
        fleet_key=publication.keys.fleet,
        crew_key=publication.keys.crew,
    )
    connection.commit()
    if publication.may_be_current:
        history.make_current(connection, plan_id, scenario)
    parquet.write_draft(plan_id, {"inputs": inputs, "plan": plan})
    return int(plan_id)


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def run_records(results: Sequence[StageResult]) -> dict[str, pl.DataFrame]:
    """The tables `stages` and `warnings`."""
    stages = [
        {"seq": seq} | {name: getattr(result, name) for name in STAGES.schema if name != "seq"}
        for seq, result in enumerate(results, 1)
    ]
    given = [(result.stage, message) for result in results for message in result.warnings]
    warnings = [(seq, *warning) for seq, warning in enumerate(given, 1)]
    return {
        STAGES.name: pl.DataFrame(stages, STAGES.schema),
        WARNINGS.name: pl.DataFrame(warnings, WARNINGS.schema, orient="row"),
    }
