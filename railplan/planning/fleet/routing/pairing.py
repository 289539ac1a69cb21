"""Exchanges whole formations at stations where trains cannot be re-formed, for all their commodities at once."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.routing.connections import exchange, measure
from railplan.planning.fleet.routing.routed import Routed, as_scheduled, with_connections
from railplan.planning.railway.schedule import Schedule

MOST_PASSES = 6
NEIGHBOURS = 12
"""A formation is tried against so many that arrive before it, and as many after."""

_Legs = list[tuple[int, int]]
"""A formation on one trip, as the position of each commodity among the routed ones, and its leg."""


def exchange_formations(
    schedule: Schedule, routeds: Sequence[Routed], deadline: Deadline
) -> tuple[Schedule, list[Routed]] | None:
    """Pairings that leave fewer stretches too long, or need fewer units; None if none is found."""
    routeds = [Routed(routed.commodity, routed.connections.copy()) for routed in routeds]
    groups, has_gained = _alike_arrivals(schedule, routeds), False
    for _ in range(MOST_PASSES if groups else 0):
        troubled = {(at, leg) for at, routed in enumerate(routeds) for s in routed.long_stretches() for leg in s.legs}
        gains = [
            _try_exchange(routeds, one, group[(position + offset) % len(group)])
            for group in groups
            for position, one in enumerate(group)
            if not troubled.isdisjoint(one) and not deadline.passed
            for offset in sorted(range(-NEIGHBOURS, NEIGHBOURS + 1), key=abs)[1 : len(group)]
        ]
        if not any(gains):
            break
        has_gained = True
    if not has_gained:
        return None
    paired = with_connections(schedule, routeds)
    return paired, as_scheduled(paired)


def _alike_arrivals(schedule: Schedule, routeds: Sequence[Routed]) -> list[list[_Legs]]:
    """The arrivals of each formation at each station where it cannot split, in the order of their times."""
    railway, legs_on = schedule.railway, defaultdict(list)
    for at, routed in enumerate(routeds):
        for leg in np.flatnonzero(routed.commodity.legs.is_pinned).tolist():
            if leg not in routed.commodity.links:
                legs_on[int(routed.commodity.legs.trip[leg])].append((at, leg))
    groups = defaultdict(list)
    for trip in sorted(legs_on, key=lambda trip: railway.cycle.position(schedule.trips[trip].movement.ready_minute)):
        station = railway.stations[schedule.trips[trip].movement.service.destination]
        if not station.can_split:
            groups[station, tuple(at for at, _ in legs_on[trip])].append(legs_on[trip])
    return [group for group in groups.values() if len(group) > 1]


def _try_exchange(routeds: Sequence[Routed], one: _Legs, other: _Legs) -> bool:
    """Keep the exchange if it is a gain."""

    def score() -> tuple[int, int]:
        measures = [measure(routeds[at].commodity.legs, routeds[at].connections) for at in dict(one)]
        return sum(int(too_long.sum()) for _, too_long in measures), sum(units for units, _ in measures)

    def swap() -> None:
        for (at, leg), (_, other_leg) in zip(one, other, strict=True):
            exchange(routeds[at].connections, leg, other_leg)

    before = score()
    swap()
    if not (is_gain := score() < before):
        swap()
    return is_gain
