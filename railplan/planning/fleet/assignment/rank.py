"""Which of two schedules is the better."""

from railplan.planning.fleet.model.objective import levels_for
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.transfers import missed_transfers


def rank(schedule: Schedule) -> tuple[float, ...]:
    """Orders plans as the objective does: the objective, its tie-breaks, and then the shift."""
    penalties = sum(missed.transfer.penalty or 0 for missed in missed_transfers(schedule.railway, schedule.runs))
    values = {
        "cost": round(schedule.fleet_cost + schedule.shortage_cost + schedule.change_cost + penalties, 2),
        "recompositions": len(schedule.changes),
        "units": schedule.units,
        "distance": round(schedule.unit_distance, 3),
    }
    names = levels_for(schedule.railway.settings.assignment, has_costs=values["cost"] > 0)
    return (*(values[name] for name in names), schedule.shift_minutes)
