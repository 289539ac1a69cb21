"""One commodity's legs joined into rotations, and the stretches on them that are still too long."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.routing.anneal import anneal
from railplan.planning.fleet.routing.connections import Connections, can_stop, connect_in_order, measure, stays_of
from railplan.planning.fleet.routing.disaggregation import disaggregate
from railplan.planning.fleet.routing.legs import Commodity, commodities_of
from railplan.planning.fleet.routing.polish import polish
from railplan.planning.fleet.routing.strings import String
from railplan.planning.railway.consist import UPKEEP, Upkeep
from railplan.planning.railway.schedule import Connection, Schedule


class Stretch(NamedTuple):
    """The legs between two stops, or all those of a rotation that has no stop."""

    upkeep: Upkeep
    legs: list[int]
    has_stop: bool


@dataclass(frozen=True)
class Routed:
    commodity: Commodity
    connections: Connections

    @property
    def count(self) -> int:
        """How many of the commodity the rotations need."""
        return measure(self.commodity.legs, self.connections)[0]

    def long_stretches(self) -> Iterator[Stretch]:
        legs, connections = self.commodity.legs, self.connections
        for kind, last in np.argwhere(measure(legs, connections)[1]).tolist():
            stretch = [last]
            while (before := int(connections.predecessor[stretch[0]])) != last and not can_stop(
                legs, connections, before, kind
            ):
                stretch.insert(0, before)
            yield Stretch(UPKEEP[kind], stretch, can_stop(legs, connections, last, kind))


def connect(job: tuple[Routed, Mapping[String, int] | None, Deadline, int]) -> Routed:
    """Rotations that keep the ranges, from the connections so far and from any flows on strings, with a seed."""
    routed, flows, deadline, seed = job
    legs = routed.commodity.legs
    if not routed.commodity.has_range:
        return Routed(routed.commodity, connect_in_order(legs))
    starts = [routed.connections] if flows is None else [disaggregate(legs, flows), routed.connections]
    return Routed(routed.commodity, anneal(legs, starts, deadline, seed))


def as_scheduled(schedule: Schedule) -> list[Routed]:
    """Each commodity with the connections that the schedule has, and otherwise first in, first out."""
    known, routeds = defaultdict(list), []
    for connection in schedule.connections:
        known[connection.commodity].append(connection)
    for commodity in commodities_of(schedule):
        leg_of = {seat: leg for leg, seat in enumerate(commodity.seats)} if known else {}
        successor, lingers = np.full(len(commodity.is_active), -1), np.zeros(len(commodity.is_active), dtype=bool)
        for _, arrival, departure, idle_cycles, _ in known.get(commodity.consist, ()):
            successor[leg_of[arrival]], lingers[leg_of[arrival]] = leg_of[departure], idle_cycles > 0
        routeds.append(Routed(commodity, connect_in_order(commodity.legs, successor)._replace(lingers=lingers)))
    return routeds


def with_connections(schedule: Schedule, routeds: Sequence[Routed]) -> Schedule:
    """The schedule with the rotations' connections, and the units that those need."""
    cycle = schedule.railway.cycle
    connections: list[Connection] = []
    for routed in routeds:
        legs, seats = routed.commodity.legs, routed.commodity.seats
        stays = stays_of(legs, routed.connections).tolist()
        for leg, (seat, following) in enumerate(zip(seats, routed.connections.successor.tolist(), strict=True)):
            arrival, departure = (schedule.trips[end.trip].movement for end in (seat, seats[following]))
            handling = (
                arrival.ready_minute - arrival.arrival_minute + departure.departure_minute - departure.needed_minute
            )
            link = routed.commodity.links.get(leg)
            idle_cycles = 0 if link else cycle.laps(0, stays[leg] - handling)
            connections.append(Connection(routed.commodity.consist, seat, seats[following], idle_cycles, link))
    return replace(schedule, connections=connections, units_by_type=units_in(routeds))


def units_in(routeds: Sequence[Routed]) -> dict[str, int]:
    units: Counter[str] = Counter()
    for routed in routeds:
        units.update({type_id: routed.count * count for type_id, count in routed.commodity.consist.counts.items()})
    return dict(sorted(units.items()))


def finish(job: tuple[Routed, Deadline]) -> Routed:
    routed, deadline = job
    return Routed(routed.commodity, polish(routed.commodity.legs, routed.connections, deadline))
