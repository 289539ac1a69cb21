"""Hashes of what an extract says, so that a re-run can tell which stages it may skip."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from railplan.core.extract import Extract
from railplan.warehouse.tables.crew_inputs import CREW_INPUTS

# Each key names what it leaves out, so that a table or setting added later counts until someone decides otherwise.
_NO_PART_OF_A_PLAN: dict[str, Any] = {"operations": True, "reading": True, "assignment": {"max_memory_mb"}}
_NO_PART_OF_THE_FLEET = _NO_PART_OF_A_PLAN | {"crew": True, "start_date": True}
_PART_OF_THE_CREWS = {"crew", "cycle_days", "seed"}
_CREW_TABLES = {"train_stops", *(table.name for table in CREW_INPUTS)}
_LABELS = {"stations": ["name"], "trains": ["route_name", "headsign"]}


@dataclass(frozen=True)
class ContentKeys:
    """Equal keys mean equal content, however the files were named, saved or sorted.

    A fleet plan can be reused when `fleet` is equal, and a crew plan when both `fleet` and `crew` are.
    """

    fleet: str
    crew: str
    all: str


def content_keys(extract: Extract) -> ContentKeys:
    settings = extract.settings
    whole = table_hashes(extract)
    if extract.constraints:  # code may read anything, so this must equal no stored extract, which never has any
        whole["constraints"] = "given"
    unlabelled = {name: _table_hash(name, extract[name].drop(labels)) for name, labels in _LABELS.items()}
    return ContentKeys(
        fleet=_key(
            whole | unlabelled,
            whole.keys() - _CREW_TABLES,
            settings.model_dump(mode="json", exclude=_NO_PART_OF_THE_FLEET),
        ),
        crew=_key(whole, whole.keys() & _CREW_TABLES, settings.model_dump(mode="json", include=_PART_OF_THE_CREWS)),
        all=_key(whole, whole, settings.model_dump(mode="json", exclude=_NO_PART_OF_A_PLAN)),
    )


def table_hashes(extract: Extract) -> dict[str, str]:
    """A hash of each table that has rows."""
    return {name: _table_hash(name, frame) for name, frame in extract.tables.items() if not frame.is_empty()}


def _key(hashes: Mapping[str, str], tables: Iterable[str], settings: object) -> str:
    content = json.dumps([{name: hashes[name] for name in tables}, settings], sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()


def _table_hash(name: str, frame: pl.DataFrame) -> str:
    # A plan names its light moves by their row, so there the row number is content.
    content = frame if name == "light_moves" else frame.drop("source_row")
    lists = [pl.col(column).list.sort() for column, dtype in content.schema.items() if dtype == pl.List]
    rows = sorted(content.with_columns(lists).select(sorted(content.columns)).write_ndjson().split("\n"))
    return hashlib.sha256("\n".join(rows).encode()).hexdigest()
