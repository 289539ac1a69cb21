"""What goes into the warehouse and what comes back out."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from importlib import metadata, util
from pathlib import Path

import polars as pl

from railplan.core.extract import Extract
from railplan.core.stage_result import StageResult
from railplan.warehouse.content_keys import ContentKeys, content_keys
from railplan.warehouse.tables.run_records import FIGURES

_PACKAGES_THAT_SHAPE_A_PLAN = ("core", "flows", "planning", "tasks")
_BETWEEN_CLAUSES = "; "


@dataclass(frozen=True)
class Version:
    """A published plan. `parent_id` is the version that was current in its scenario before; `published_at` is UTC."""

    plan_id: int
    scenario: str
    parent_id: int | None
    published_at: datetime
    is_current: bool
    keys: ContentKeys
    code_version: str
    source: str


@dataclass(frozen=True)
class StoredPlan:
    """A version with its inputs and every plan table, empty where a stage did not run."""

    version: Version
    extract: Extract
    tables: Mapping[str, pl.DataFrame]

    @property
    def figures(self) -> dict[str, float]:
        return figures_in(self.tables["summary"])

    @property
    def bound_assumes(self) -> tuple[str, ...]:
        return assumptions_in(self.tables["summary"])

    @cached_property
    def keys(self) -> ContentKeys:
        """Its content keys as this release computes them. Those of `version` do not know of later settings."""
        return content_keys(self.extract)


@dataclass(frozen=True)
class SweepPoint:
    """One point of a study: the value of each parameter, and its version or why it has none."""

    scenario: str
    values: Mapping[str, str]
    plan_id: int | None
    failure: str | None = None


def merge_results(results: Iterable[StageResult]) -> tuple[dict[str, pl.DataFrame], dict[str, float | None]]:
    """The tables and figures of all stages. Later ones replace earlier ones of the same name."""
    tables: dict[str, pl.DataFrame] = {}
    figures: dict[str, float | None] = {}
    for result in results:
        tables |= result.tables
        figures |= result.figures
    return tables, figures


def merge_references(results: Iterable[StageResult]) -> dict[str, pl.DataFrame]:
    return {name: table for result in results for name, table in result.references.items()}


def merge_assumptions(results: Iterable[StageResult]) -> str | None:
    """The summary's `bound_assumes`."""
    clauses = dict.fromkeys(clause for result in results for clause in result.bound_assumes)
    return _BETWEEN_CLAUSES.join(clauses) or None


def figures_in(summary: pl.DataFrame) -> dict[str, float]:
    """The summary's numbers that are not blank."""
    return {name: value for name in FIGURES if (value := summary[name].item()) is not None}


def assumptions_in(summary: pl.DataFrame) -> tuple[str, ...]:
    text = summary["bound_assumes"].item()
    return tuple(text.split(_BETWEEN_CLAUSES)) if text else ()


@cache
def code_version() -> str:
    """The release and a hash of the planning code, which tells apart the checkouts between two releases."""
    digest = hashlib.sha256()
    for package in _PACKAGES_THAT_SHAPE_A_PLAN:
        spec = util.find_spec(f"railplan.{package}")
        assert spec is not None and spec.origin is not None
        for path in sorted(Path(spec.origin).parent.rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{metadata.version('railplan')}+{digest.hexdigest()[:8]}"
