"""Find versions, choose the current one and remove old ones."""

from collections.abc import Sequence
from pathlib import Path

from railplan.core.scenario import BASE_SCENARIO
from railplan.warehouse.content_keys import ContentKeys
from railplan.warehouse.engine import Connection, identifier
from railplan.warehouse.records import Version
from railplan.warehouse.store.errors import usage_error
from railplan.warehouse.store.layout import ALL_PLANS, LATEST_SCHEMAS, stored_tables

_SEE_VERSIONS = "`railplan versions` lists what there is."


def current(connection: Connection, scenario: str) -> Version | None:
    return _find(connection, "is_current AND scenario = ?", scenario)


def numbered(connection: Connection, plan_id: int | None) -> Version | None:
    return _find(connection, "plan_id = ?", plan_id)


def chosen(connection: Connection, path: Path, plan_id: int | None, scenario: str) -> Version:
    """The version with that number or, without one, the scenario's current version."""
    if plan_id is None:
        version, lack = current(connection, scenario), f"Scenario {scenario!r} has no current version."
    else:
        version, lack = numbered(connection, plan_id), f"There is no version {plan_id}."
    if version is None:
        raise usage_error(path, lack, _SEE_VERSIONS)
    return version


def parent(connection: Connection, path: Path, version: Version) -> Version:
    found = numbered(connection, version.parent_id)
    if found is None:
        lack = "is the first of its scenario" if version.parent_id is None else "has lost its parent to pruning"
        raise usage_error(path, f"Version {version.plan_id} {lack}.", f"Name a version; {_SEE_VERSIONS}")
    return found


def make_current(connection: Connection, plan_id: int, scenario: str) -> None:
    connection.execute("UPDATE main.versions SET is_current = (plan_id = ?) WHERE scenario = ?", [plan_id, scenario])


def roll_back(connection: Connection, path: Path, plan_id: int | None, scenario: str) -> Version:
    version = chosen(connection, path, plan_id, scenario)
    if plan_id is None:
        version = parent(connection, path, version)
    query = f"SELECT range_violations FROM {ALL_PLANS}.summary WHERE plan_id = ?"
    [(violations,)] = connection.execute(query, [version.plan_id]).fetchall()
    if violations:
        message = f"Version {version.plan_id} exceeds fuel or service ranges, so it cannot be made current."
        raise usage_error(path, message, f"Name another; {_SEE_VERSIONS}")
    make_current(connection, version.plan_id, version.scenario)
    return chosen(connection, path, version.plan_id, scenario)


def prunable(connection: Connection, path: Path, keep: int, scenario: str | None) -> list[int]:
    """All but the newest `keep` of each scenario, sparing current versions and the points of studies.

    Keeping none of a named scenario spares nothing, except that the base scenario always keeps its current plan.
    """
    if keep < 0:
        raise usage_error(path, f"{keep} versions cannot be kept.", "Give 0 or more.")
    if scenario is not None and _find(connection, "scenario = ?", scenario) is None:
        raise usage_error(path, f"There is no scenario {scenario!r}.", _SEE_VERSIONS)
    found = connection.execute(
        """
        SELECT plan_id FROM main.versions
        WHERE scenario = coalesce($scenario, scenario)
        QUALIFY row_number() OVER (PARTITION BY scenario ORDER BY plan_id DESC) > $keep
            AND ($whole OR NOT (is_current OR EXISTS (FROM main.sweep_points WHERE plan_id = versions.plan_id)))
        ORDER BY plan_id
        """,
        {"scenario": scenario, "keep": keep, "whole": keep == 0 and scenario not in (None, BASE_SCENARIO)},
    )
    return [plan_id for (plan_id,) in found.fetchall()]


def delete(connection: Connection, plan_ids: Sequence[int]) -> None:
    tables = [f"{schema}.{identifier(table.name)}" for schema in LATEST_SCHEMAS for table in stored_tables()[schema]]
    for table in [*tables, "main.sweep_points", "main.versions"]:
        connection.execute(f"DELETE FROM {table} WHERE list_contains(?, plan_id)", [plan_ids])


def _find(connection: Connection, condition: str, parameter: object) -> Version | None:
    found = connection.execute(
        "SELECT plan_id, scenario, parent_id, published_at, is_current, fleet_key, crew_key, content_key, "
        f"code_version, source FROM main.versions WHERE {condition}",
        [parameter],
    ).fetchall()
    if not found:
        return None
    plan_id, scenario, parent_id, published_at, is_current, fleet_key, crew_key, content_key, code, source = found[0]
    keys = ContentKeys(fleet=fleet_key, crew=crew_key, all=content_key)
    return Version(plan_id, scenario, parent_id, published_at, is_current, keys, code, source)
