"""The figures of the summary that compare a finished plan with its bound, its timetable and the plan before."""

from collections.abc import Mapping

from railplan.planning.fleet.diagnosis.trains import missed_transfers
from railplan.planning.fleet.model.objective import TIE_BREAKS
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Run
from railplan.planning.railway.schedule import Schedule


def closing_figures(
    schedule: Schedule, bound: float, before: Mapping[Run, Consist], fixed: Schedule | None
) -> dict[str, float | None]:
    """`fixed` is the plan at the timetable's times, if departures were allowed to shift."""
    objective, consists = schedule.objective, schedule.active_consists
    bound = min(bound, objective)
    changed = sum(before.get(run, consist) != consist for run, consist in consists.items())
    return {
        "lower_bound": bound,
        "gap": (objective - bound) / objective if objective else 0,
        "changed_share": changed / len(consists) if before else None,
        "shift_minutes": schedule.shift_minutes,
        "units_saved": fixed.units - schedule.units if fixed else None,
        "missed_transfers": len(list(missed_transfers(schedule.railway, schedule.runs))),
    }


def rank(schedule: Schedule) -> tuple[float, ...]:
    """Orders plans as the goal does: the objective, its tie-breaks, and then the shift."""
    penalties = sum(transfer.penalty or 0 for transfer, _ in missed_transfers(schedule.railway, schedule.runs))
    values = {
        "cost": round(schedule.fleet_cost + penalties, 2),
        "units": schedule.units,
        "distance": round(schedule.unit_distance, 3),
    }
    objective = schedule.railway.settings.assignment.objective
    return (*(values[name] for name in (objective, *TIE_BREAKS[objective])), schedule.shift_minutes)
