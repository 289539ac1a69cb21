"""Which of two schedules is the better."""

from railplan.planning.fleet.model.objective import TIE_BREAKS
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.transfers import missed_transfers


def rank(schedule: Schedule) -> tuple[float, ...]:
    """Orders plans as the objective does: the objective, its tie-breaks, and then the shift."""
    penalties = sum(missed.transfer.penalty or 0 for missed in missed_transfers(schedule.railway, schedule.runs))
    values = {
        "cost": round(schedule.fleet_cost + penalties, 2),
        "units": schedule.units,
        "distance": round(schedule.unit_distance, 3),
    }
    objective = schedule.railway.settings.assignment.objective
    return (*(values[name] for name in (objective, *TIE_BREAKS[objective])), schedule.shift_minutes)
