"""Checks a finished schedule against the user's constraints, since steps after the model change it."""

from collections import Counter

from railplan.core.errors import Cause
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.user_rows import Quantity, broken_by_routing

TOLERANCE = 1e-6


def broken_user_rows(schedule: Schedule) -> list[Cause]:
    rows = schedule.railway.user_rows
    counts = _counts(schedule) if rows else Counter()
    broken = (row for row in rows if sum(k * counts[each] for each, k in row.terms.items()) > row.limit + TOLERANCE)
    return [broken_by_routing(row.name) for row in broken]


def _counts(schedule: Schedule) -> Counter[Quantity]:
    counts = Counter({Quantity("owned", (), (type_id,)): units for type_id, units in schedule.units_by_type.items()})
    for trip in schedule.trips:
        run, service = trip.movement.run, trip.movement.service
        idle = [(type_id,) for consist in trip.idle_groups for type_id in consist.type_ids]
        if run and trip.active:
            counts[Quantity("works", run, trip.active.type_ids)] += 1
            counts.update(Quantity("active", run, (type_id,)) for type_id in trip.active.type_ids)
            counts.update(Quantity("idle", run, unit) for unit in idle)
        else:
            counts.update(Quantity("light", (h.origin, h.destination), unit) for h in service.hops for unit in idle)
    return counts
