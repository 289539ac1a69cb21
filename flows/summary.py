"""A version in the few lines that a planner reads first."""

import math
from collections.abc import Mapping

import polars as pl

from railplan.core.scenario import BASE_SCENARIO
from railplan.extracts.reading.findings import counted
from railplan.flows.pipeline import RunOutcome
from railplan.flows.request import RunRequest
from railplan.warehouse.records import StoredPlan
from railplan.warehouse.store import Warehouse

_MOST_WARNINGS = 10
_BOUND_UNITS = {"cost": "", "units": " units", "distance": " unit-distance"}


def summary_lines(request: RunRequest, outcome: RunOutcome) -> list[str]:
    version = outcome.version
    name = f"Version {version.plan_id} of scenario {version.scenario}"
    if not outcome.is_new:
        return [f"Nothing has changed. {name} stays current; --force plans again."]
    warehouse = Warehouse(request.warehouse)
    plan = warehouse.load(version.plan_id)
    shortages = warehouse.query(f"FROM all_plans.shortages WHERE plan_id = {version.plan_id}")
    schema = "schema latest" if version.scenario == BASE_SCENARIO else f"schema all_plans, plan_id {version.plan_id}"
    rows = {
        **(_fleet_rows(plan, shortages) if "units" in plan.figures else {}),
        **(_crew_rows(plan) if "crew_cost" in plan.figures else {}),
        "Time": f"{plan.tables['stages']['seconds'].sum():.1f} s in the stages",
        "Tables": f"{request.warehouse}, {schema}",
        "Parquet": str(warehouse.parquet_folder(version.plan_id)),
    }
    return [f"{name} is now current.", *(f"  {label:<18}{text}" for label, text in rows.items()), *_warnings(plan)]


def _fleet_rows(plan: StoredPlan, shortages: pl.DataFrame) -> dict[str, str]:
    figures, settings = plan.figures, plan.extract.settings
    kinds = plan.tables["movements"]["kind"]
    rows = {
        "Movements": f"{(kinds == 'train').sum():,} train runs, {(kinds == 'light').sum():,} light moves",
        "Units": f"{figures['units']:,.0f}: {_units_by_type(plan)}",
        "Fleet cost": f"{figures['fleet_cost']:,.0f} for each {settings.cycle_days}-day cycle",
        **_passenger_rows(figures, shortages),
    }
    if (gap := figures.get("gap")) is not None and (bound := figures.get("lower_bound")) is not None:
        limit = f"no plan is below {bound:,.0f}{_BOUND_UNITS[settings.assignment.objective]}"
        if "shortage_cost" in figures:
            limit += " in fleet cost and standing together"
        if plan.bound_assumes:
            rows["Gap"] = f"{gap:.2%}: {limit}, assuming that {' and that '.join(plan.bound_assumes)}"
        else:
            rows["Gap"] = "none: proven optimal" if gap < 1e-9 else f"{gap:.2%}: {limit}"
    return rows | _occasional_rows(figures)


def _passenger_rows(figures: Mapping[str, float | None], shortages: pl.DataFrame) -> dict[str, str]:
    rows = {}
    if changes := figures.get("composition_changes"):
        cost = f", at a cost of {figures['change_cost']:,.0f}" if figures.get("change_cost") else ""
        rows["Through trains"] = f"units are added or taken off at {counted(round(changes), 'stop')}{cost}"
    elif changes is not None:
        rows["Through trains"] = "no units are added or taken off"
    if not shortages.is_empty():
        standing = (shortages["standing"] + shortages["standing_first"]).sum()
        rows["Standing"] = (
            f"{counted(math.ceil(standing), 'passenger')} on {counted(shortages.height, 'run')}, "
            f"at a cost of {figures['shortage_cost']:,.0f}; see the table `shortages`"
        )
    elif "shortage_cost" in figures:
        rows["Standing"] = "none: every passenger has a seat"
    return rows


def _occasional_rows(figures: Mapping[str, float | None]) -> dict[str, str]:
    rows = {}
    if cost := figures.get("fuel_service_cost"):
        rows["Fuel and service"] = f"{cost:,.0f}"
    if shift := figures.get("shift_minutes"):
        saved = figures.get("units_saved")
        rows["Re-timing"] = f"{shift:,.0f} minutes in all" + ("" if saved is None else f"; units saved: {saved:,.0f}")
    if missed := figures.get("missed_transfers"):
        rows["Missed transfers"] = f"{missed:,.0f}"
    if (changed := figures.get("changed_share")) is not None:
        rows["Changed"] = f"{changed:.1%} of the runs have another consist than before"
    return rows


def _units_by_type(plan: StoredPlan) -> str:
    used = dict(plan.tables["rotations"].select("type_id", "units").group_by("type_id").sum().rows())
    return ", ".join(
        f"{type_id} {used.get(type_id, 0):,}" + ("" if count is None else f" of {count:,}")
        for type_id, count in plan.extract["fleet"].select("type_id", "count").rows()
    )


def _crew_rows(plan: StoredPlan) -> dict[str, str]:
    activities = plan.tables["crew_activities"]
    cost, bound = plan.figures["crew_cost"], plan.figures.get("crew_lower_bound")
    gap = f", gap {max(0.0, cost - bound) / cost:.2%}" if cost and bound is not None else ""
    return {
        "Crews": f"{activities['crew_id'].n_unique():,} work {plan.tables['crew_legs'].height:,} legs; "
        f"{(activities['kind'] == 'taxi').sum():,} taxi rides, {activities['delay_minutes'].sum():,} minutes of delay",
        "Crew cost": f"{cost:,.0f}{gap}",
    }


def _warnings(plan: StoredPlan) -> list[str]:
    messages = plan.tables["warnings"]["message"]
    lines = [f"Warning: {message}" for message in messages[:_MOST_WARNINGS]]
    if len(messages) > _MOST_WARNINGS:
        lines.append(f"{len(messages) - _MOST_WARNINGS:,} more warnings are in the table `warnings`.")
    return lines
