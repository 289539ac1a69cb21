"""A plan's stage results as they are published, with the figures that only the whole run knows."""

import math
from collections.abc import Mapping
from dataclasses import replace

from railplan.core.stage_result import StageResult
from railplan.planning.fleet.assignment.request import Assignment
from railplan.planning.fleet.findings import Findings
from railplan.planning.fleet.network.assumptions import Assumption
from railplan.planning.fleet.rounds import Round
from railplan.planning.railway.transfers import missed_transfers

CHOOSING_STAGES = ("assign", "retime")


def described(stage: str, found: Assignment) -> StageResult:
    """The result of one of the stages that choose."""
    schedule, runs = found.schedule, found.schedule.runs
    counts = f"{len(runs):,} runs and {len(schedule.trips) - len(runs):,} light moves"
    if stage == "retime":
        shifted = sum(bool(run.shift_minutes) for run in runs)
        counts = f"{shifted:,} runs shifted by {schedule.shift_minutes:,} minutes in all"
    detail = f"{schedule.units:,} units, {counts}, by {found.method}"
    return StageResult(
        stage, "optimal" if found.is_optimal else "feasible", schedule.objective, found.bound.value, detail
    )


def published_results(plan: Round, findings: Findings, seconds: Mapping[str, float]) -> list[StageResult]:
    """Each stage has the seconds of every time it ran, and those that choose have the run's bound."""
    fixed = findings.fixed
    earlier_choices = (*(fixed.results[:1] if fixed else ()), *([findings.retiming] if findings.retiming else ()))
    latest = {result.stage: result for result in (*earlier_choices, *plan.results)}
    stages = sorted(latest.values(), key=lambda result: result.stage not in CHOOSING_STAGES)
    *earlier, last = (replace(_bounded(result, findings), seconds=seconds[result.stage]) for result in stages)
    last = replace(
        last,
        figures={**last.figures, **_closing_figures(plan, findings)},
        warnings=tuple(map(str, plan.routing.faults)),
        bound_assumes=_assumptions(findings),
        references={"fixed_times_rotations": fixed.results[-1].tables["rotations"]} if fixed else {},
    )
    return [*earlier, last]


def _bounded(result: StageResult, findings: Findings) -> StageResult:
    if result.stage not in CHOOSING_STAGES or result.objective is None:
        return result
    bound = findings.bound.at_most(result.objective)
    is_optimal = not bound.assumes and math.isclose(bound.value, result.objective, rel_tol=1e-6)
    was_optimal = result.status == "optimal" and not bound.assumes and not findings.retiming
    return replace(result, lower_bound=bound.value, status="optimal" if is_optimal or was_optimal else "feasible")


def _assumptions(findings: Findings) -> tuple[str, ...]:
    clauses = [str(assumption) for assumption in Assumption if assumption in findings.bound.assumes]
    if clauses and findings.unconditional_bound:
        clauses[-1] += f" (otherwise no plan is below {math.floor(findings.unconditional_bound):,})"
    return tuple(clauses)


def _closing_figures(plan: Round, findings: Findings) -> dict[str, float | None]:
    schedule, before = plan.routing.schedule, findings.request.before
    objective, consists = schedule.objective, schedule.active_consists
    bound = findings.bound.at_most(objective).value
    may_stand = schedule.railway.settings.assignment.shortage_cost_per_seat_distance
    changed = sum(before.get(run, consist) != consist for run, consist in consists.items())
    return {
        "lower_bound": bound,
        "gap": (objective - bound) / objective if objective else 0,
        "changed_share": changed / len(consists) if before else None,
        "shift_minutes": schedule.shift_minutes,
        "units_saved": findings.fixed.routing.schedule.units - schedule.units if findings.fixed else None,
        "missed_transfers": len(missed_transfers(schedule.railway, schedule.runs)),
        "composition_changes": len(schedule.changes) if schedule.railway.continuations else None,
        "change_cost": schedule.change_cost if schedule.railway.continuations else None,
        "shortage_cost": round(schedule.shortage_cost, 2) if may_stand else None,
    }
