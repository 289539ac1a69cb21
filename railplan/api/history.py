"""The versions in a warehouse. Where a function takes `plan_id` and `scenario`, the default is the current version."""

import polars as pl

from railplan.api.arguments import Location, path_of
from railplan.api.plan import Plan
from railplan.core.scenario import BASE_SCENARIO
from railplan.flows.request import DEFAULT_WAREHOUSE
from railplan.warehouse.records import Version
from railplan.warehouse.store import Warehouse
from railplan.warehouse.store.diff import Diff


def load(warehouse: Location = DEFAULT_WAREHOUSE, *, plan_id: int | None = None, scenario: str = BASE_SCENARIO) -> Plan:
    """A published version."""
    stored = opened(warehouse).load(plan_id, scenario)
    return Plan(stored.figures, stored.tables, stored.extract, stored.version.plan_id)


def versions(warehouse: Location = DEFAULT_WAREHOUSE, *, scenario: str | None = None) -> pl.DataFrame:
    """Every version with its summary, oldest first; by default, of all scenarios."""
    return opened(warehouse).versions(scenario)


def failed_runs(warehouse: Location = DEFAULT_WAREHOUSE, *, scenario: str | None = None) -> pl.DataFrame:
    """The runs that published nothing, and why."""
    runs = opened(warehouse).failed_runs()
    return runs.filter(scenario=scenario) if scenario else runs


def diff(
    warehouse: Location = DEFAULT_WAREHOUSE,
    *,
    old: int | None = None,
    new: int | None = None,
    scenario: str = BASE_SCENARIO,
) -> Diff:
    """Compare two versions. `new` is by default the current one, and `old` its parent."""
    return opened(warehouse).diff(old, new, scenario)


def rollback(
    warehouse: Location = DEFAULT_WAREHOUSE, *, plan_id: int | None = None, scenario: str = BASE_SCENARIO
) -> Version:
    """Make a version current; by default, the parent of the current one."""
    return opened(warehouse).rollback(plan_id, scenario)


def prune(warehouse: Location = DEFAULT_WAREHOUSE, *, keep: int, scenario: str | None = None) -> list[int]:
    """Remove all but the newest `keep` versions of each scenario, or of one, and return their numbers."""
    return opened(warehouse).prune(keep, scenario)


def opened(warehouse: Location) -> Warehouse:
    return Warehouse(path_of(warehouse, "warehouse"))
