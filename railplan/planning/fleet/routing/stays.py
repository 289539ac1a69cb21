"""The units that stand at stations with a capacity, and where they are too many."""

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from railplan.planning.fleet.routing.connections import stays_of
from railplan.planning.fleet.routing.routed import Routed
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.daily import Capacity, Stock
from railplan.planning.railway.movement import away_from_home
from railplan.planning.railway.railway import Railway
from railplan.planning.railway.schedule import Schedule

TOLERANCE = 1e-6


class Place(Enum):
    """A light move that avoids the home depots counts as a stay at its origin, for the rule on nights alone."""

    SIDING = auto()
    THROUGH_TRAIN = auto()
    LIGHT_MOVE = auto()


class Stay(NamedTuple):
    """A consist is at a station from one trip's arrival to another's departure."""

    arrival: int
    departure: int
    start_minute: int
    minutes: int
    consist: Consist
    place: Place

    def part_of(self, stock: Stock) -> float:
        is_exempt = self.place is (Place.THROUGH_TRAIN if stock.is_away else Place.LIGHT_MOVE)
        return 0 if is_exempt else stock.of(self.consist)


class Overflow(NamedTuple):
    """The minute of the cycle at which a station is furthest over a limit, and its stock then."""

    station_id: str
    limit: Capacity
    minute: int
    amount: float


def limited_stays(schedule: Schedule, routeds: Sequence[Routed]) -> dict[str, list[Stay]]:
    """The stays at each station that has a capacity."""
    stays: dict[str, list[Stay]] = {key: [] for key, station in schedule.railway.stations.items() if station.capacity}
    for routed in routeds if stays else ():
        commodity, connections = routed.commodity, routed.connections
        columns = (
            commodity.legs.trip,
            commodity.legs.trip[connections.successor],
            stays_of(commodity.legs, connections),
        )
        for leg, (arrival, departure, minutes) in enumerate(np.transpose(columns).tolist()):
            movement = schedule.trips[arrival].movement
            service, place = movement.service, Place.THROUGH_TRAIN if leg in commodity.links else Place.SIDING
            if service.destination in stays:
                stay = Stay(arrival, departure, movement.arrival_minute, minutes, commodity.consist, place)
                stays[service.destination].append(stay)
            if (away := away_from_home(service, commodity.consist)).size:
                start, minutes = movement.departure_minute - movement.leeway_minutes, service.duration_minutes
                stay = Stay(arrival, arrival, start, minutes + movement.leeway_minutes, away, Place.LIGHT_MOVE)
                stays[service.origin].append(stay)
    return stays


def overflows(railway: Railway, stays: Mapping[str, Sequence[Stay]]) -> Iterator[Overflow]:
    cycle = railway.cycle
    for station_id, its_stays in stays.items():
        for limit in railway.stations[station_id].capacity if its_stays else ():
            stock: Any = np.zeros(cycle.minutes)
            for stay in its_stays:
                np.add.at(stock, cycle.position(stay.start_minute + np.arange(stay.minutes)), stay.part_of(limit.stock))
            minute = next((int(at) for at in np.argsort(-stock, kind="stable") if at in limit), 0)
            if stock[minute] > limit.most + TOLERANCE:
                yield Overflow(station_id, limit, minute, float(stock[minute]))
