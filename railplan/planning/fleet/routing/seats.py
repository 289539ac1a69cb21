"""Lets another of the alike units on a through train stay on, where that mends a stretch and the order allows it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from railplan.core.deadline import Deadline
from railplan.planning.fleet.routing.connections import measure
from railplan.planning.fleet.routing.pinning import commodities_in, load_of
from railplan.planning.fleet.routing.routed import Routed, as_scheduled, with_connections
from railplan.planning.fleet.routing.through import Aboard, train_orders
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.through import through_trains

MOST_TRIES = 60


def exchange_seats(
    schedule: Schedule, routeds: Sequence[Routed], deadline: Deadline
) -> tuple[Schedule, list[Routed]] | None:
    """Connections that leave fewer stretches too long; None if none is found."""
    pairs = list(islice(_troubled_pairs(schedule, routeds), MOST_TRIES))
    if not pairs:
        return None
    loads = commodities_in([load_of(schedule.railway, trip) for trip in schedule.trips])
    best, found, faults = with_connections(schedule, routeds), None, _too_long(routeds)
    for one, other in pairs:
        if deadline.passed or not faults:
            break
        swap = {one: other[1], other: one[1]}
        connections = [c._replace(arrival=swap.get((c.commodity, c.arrival), c.arrival)) for c in best.connections]
        tried = as_scheduled(swapped := replace(best, connections=connections))
        if _too_long(tried) < faults and not train_orders(swapped, loads)[1]:
            best, found, faults = swapped, (swapped, tried), _too_long(tried)
    return found


def _troubled_pairs(schedule: Schedule, routeds: Sequence[Routed]) -> Iterator[tuple[Aboard, Aboard]]:
    """Two of a commodity on a train that is a through train at both ends, one of them on a stretch that is too long."""
    through = through_trains(schedule.railway)
    passing = through.onward.keys() & through.inward.keys()
    for routed in routeds if passing else ():
        troubled = {leg for stretch in routed.long_stretches() for leg in stretch.legs}
        consist, seats, legs_on = routed.commodity.consist, routed.commodity.seats, defaultdict(list)
        for leg, seat in enumerate(seats):
            if schedule.trips[seat.trip].movement.run in passing:
                legs_on[seat.trip].append(leg)
        for one, other in (pair for legs in legs_on.values() for pair in combinations(legs, 2)):
            if troubled & {one, other} and routed.commodity.links.get(one) != routed.commodity.links.get(other):
                yield (consist, seats[one]), (consist, seats[other])


def _too_long(routeds: Sequence[Routed]) -> int:
    return sum(int(measure(routed.commodity.legs, routed.connections)[1].sum()) for routed in routeds)
