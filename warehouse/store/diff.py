"""What differs between two versions. The comparing is done by the macros of sql/diff, which SQL users have too."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import polars as pl

from railplan.sql import read_folder
from railplan.warehouse.content_keys import table_hashes
from railplan.warehouse.engine import Connection, fetch
from railplan.warehouse.records import Version
from railplan.warehouse.store.rows import load_extract
from railplan.warehouse.tables.run_records import SUMMARY

_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Diff:
    """`tables` has the rows that differ: one table for each file in sql/diff.

    `bound_assumes` has what a bound takes for granted, by `plan_id`.
    """

    old: Version
    new: Version
    tables: Mapping[str, pl.DataFrame]
    bound_assumes: Mapping[int, str] = field(default_factory=dict)

    def lines(self) -> list[str]:
        """The differences in a planner's words."""
        lines = [*self._input_lines(), *self._figure_lines(), *self._plan_lines()]
        return lines or ["Nothing differs."]

    def _input_lines(self) -> Iterator[str]:
        for setting, old, new in self.tables["settings"].iter_rows():
            yield f"Setting {setting}: {old} → {new}"
        if len(inputs := self.tables["inputs"]):
            yield f"Input tables changed: {', '.join(inputs['table_name'])}"
        for change in ("added", "removed", "changed"):
            trains = self.tables["trains"].filter(change=change)["train_id"].unique(maintain_order=True)
            if len(trains):
                yield f"Trains {change}: {len(trains):,} ({_some(trains)})"

    def _plan_lines(self) -> Iterator[str]:
        for table, what, column in (
            ("departures", "Runs that leave at another time", "train_id"),
            ("consists", "Runs with another consist", "train_id"),
            ("formations", "Stops of through trains with another formation", "station_id"),
            ("rotations", "Connections changed in the rotations", "station_id"),
            ("crews", "Crew legs changed", "district_id"),
        ):
            if len(changed := self.tables[table]):
                names = changed[column].unique(maintain_order=True)
                yield f"{what}: {len(changed):,} ({column.removesuffix('_id')} {_some(names)})"

    def _figure_lines(self) -> Iterator[str]:
        changed = {figure: values for figure, *values in self.tables["figures"].iter_rows()}
        for figure in filter(changed.__contains__, SUMMARY.schema):
            old, new, change = changed[figure]
            by = "" if change is None else f" ({'+' if change > 0 else ''}{_number(change)})"
            yield f"{figure.replace('_', ' ').capitalize()}: {_number(old)} → {_number(new)}{by}"
        if changed.keys() & {"lower_bound", "gap"}:
            for plan_id, clauses in self.bound_assumes.items():
                yield f"The bound and gap of version {plan_id} assume: {clauses}"


def compare(connection: Connection, old: Version, new: Version) -> Diff:
    versions = f"{old.plan_id}, {new.plan_id}"
    tables = {name: fetch(connection, f"FROM diff_{name}({versions})") for name in read_folder("diff")}
    if len(tables["inputs"]):
        tables["inputs"] = tables["inputs"].filter(pl.col("table_name").is_in(_changed_inputs(connection, old, new)))
    assumed = f"SELECT plan_id, bound_assumes FROM version_figures WHERE plan_id IN ({versions}) ORDER BY plan_id"
    return Diff(old, new, tables, dict(fetch(connection, assumed).drop_nulls().rows()))


def _changed_inputs(connection: Connection, old: Version, new: Version) -> list[str]:
    """The stored hashes also differ where a release has added a column between the two versions."""
    before, after = (table_hashes(load_extract(connection, version.plan_id)) for version in (old, new))
    return [name for name in before | after if before.get(name) != after.get(name)]


def _some(names: Iterable[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:_NAMES_SHOWN]) + (", …" if len(listed) > _NAMES_SHOWN else "")


def _number(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
