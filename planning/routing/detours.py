"""The last resort for a stretch that is too long: the consist rides idle to a facility and back."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railplan.planning.assignment.consists import may_ride
from railplan.planning.assignment.light_moves import timed_light_movements
from railplan.planning.consist import Consist
from railplan.planning.movement import Movement, idle_cost, light_movement
from railplan.planning.railway import LightMove, Train
from railplan.planning.routing.connections import Connections
from railplan.planning.routing.legs import commodities_of
from railplan.planning.routing.routed import Routed, Stretch
from railplan.planning.schedule import Schedule, Trip

Seat = tuple[int, int]
"""A trip, and which of a commodity's places on it."""

_Offer = int | Movement | LightMove
"""A trip with room, a timed light movement that is not yet made, or an any-time move."""

_Lane = tuple[int, int]
_Offers = dict[_Lane, tuple[float, list[_Offer]]]


def add_detours(schedule: Schedule, routeds: Sequence[Routed]) -> tuple[Schedule, list[Routed]] | None:
    """The schedule and its rotations with a detour in each long stretch that one shortens; None if there is none."""
    planner = _Planner(schedule)
    splices = [planner.detours(routed) for routed in routeds]
    if not any(splices):
        return None
    amended = replace(schedule, trips=planner.trips)
    return amended, [
        Routed(commodity, _spliced(routed, commodity.legs.trip.tolist(), detours))
        for routed, commodity, detours in zip(routeds, commodities_of(amended), splices, strict=True)
    ]


def _seats(trips: Any) -> list[Seat]:
    """A commodity's legs are in the order of their trips."""
    return [(trip, leg - int(np.searchsorted(trips, trip))) for leg, trip in enumerate(trips)]


def _spliced(routed: Routed, trips: Sequence[int], detours: dict[int, list[Seat]]) -> Connections:
    leg_of = {seat: leg for leg, seat in enumerate(_seats(np.array(trips)))}
    moved = [leg_of[seat] for seat in _seats(routed.commodity.legs.trip)]
    successor = np.empty(len(trips), dtype=np.int64)
    for leg, following in enumerate(routed.connections.successor):
        for earlier, later in pairwise(
            [moved[leg], *(leg_of[seat] for seat in detours.get(leg, ())), moved[following]]
        ):
            successor[earlier] = later
    connections = Connections.of(successor)
    connections.lingers[:] = True
    connections.lingers[moved] = routed.connections.lingers
    return connections


class _Planner:
    def __init__(self, schedule: Schedule) -> None:
        self.railway, self.trips = schedule.railway, list(schedule.trips)
        # A station with rules of its own could be upset by one more unit.
        plain = [s for s in self.railway.stations.values() if s.can_split and not s.capacity and not s.is_foreign]
        self.stations, self.number = plain, {station.station_id: index for index, station in enumerate(plain)}
        self.made = {(trip.movement.service, trip.movement.departure_minute) for trip in self.trips}
        self._may_carry = cache(_may_carry)
        self.on_lane: dict[_Lane, list[_Offer]] = defaultdict(list)
        any_time = (move for move in self.railway.light_moves if move.departure is None)
        for offer in (*range(len(self.trips)), *timed_light_movements(self.railway), *any_time):
            self._list(offer)

    def detours(self, routed: Routed) -> dict[int, list[Seat]]:
        """The seats of the detour to make after each of some legs."""
        consist, legs = routed.commodity.consist, routed.commodity.legs
        detours: dict[int, list[Seat]] = {}
        stretches = list(routed.long_stretches())
        offers = self._offers(consist, self.on_lane) if stretches else {}
        for stretch in stretches:
            choice = None if detours.keys() & stretch.legs else self._shortest_cure(routed, stretch, offers)
            if choice:
                leg, path = choice
                minute, seats = int(legs.ready[leg]), []
                for lane in pairwise(path):
                    seats.append(self._board(consist, offers[lane][1], minute))
                    movement, stop_minutes = self.trips[seats[-1][0]].movement, self.stations[lane[1]].stop_minutes
                    minute = max(movement.ready_minute, movement.arrival_minute + stop_minutes.get(stretch.upkeep, 0))
                detours[leg] = seats
                taken = set(pairwise(path))
                offers = {lane: ways for lane, ways in offers.items() if lane not in taken}
                offers |= self._offers(consist, taken)
        return detours

    def _list(self, offer: _Offer) -> None:
        service = self._service(offer)
        if service.origin in self.number and service.destination in self.number:
            self.on_lane[self.number[service.origin], self.number[service.destination]].append(offer)

    def _service(self, offer: _Offer) -> Train | LightMove:
        if isinstance(offer, int):
            return self.trips[offer].movement.service
        return offer.service if isinstance(offer, Movement) else offer

    def _is_open(self, offer: _Offer, consist: Consist) -> bool:
        if isinstance(offer, int):
            trip = self.trips[offer]
            return self._may_carry(trip.movement.service, (*trip.consists, consist))
        is_made = isinstance(offer, Movement) and (offer.service, offer.departure_minute) in self.made
        return not is_made and self._may_carry(self._service(offer), (consist,))

    def _offers(self, consist: Consist, lanes: Iterable[_Lane]) -> _Offers:
        """For each lane, the shortest distance on which the consist can ride, and the ways to do so."""
        offers: _Offers = {}
        for lane in lanes:
            ways = defaultdict(list)
            for offer in self.on_lane[lane]:
                if self._is_open(offer, consist):
                    ways[self._service(offer).distance].append(offer)
            if ways:
                offers[lane] = min(ways), ways[min(ways)]
        return offers

    def _shortest_cure(self, routed: Routed, stretch: Stretch, offers: _Offers) -> tuple[int, list[int]] | None:
        """The leg after which to leave the stretch, and the stations of the round trip."""
        if not offers:
            return None
        legs, limit = routed.commodity.legs, routed.commodity.consist.ranges[stretch.upkeep]
        lengths = [distance + 1e-9 for distance, _ in offers.values()]
        graph = csr_array((lengths, tuple(np.array(list(offers), dtype=np.int32).T)), shape=(len(self.stations),) * 2)
        covered = np.cumsum(legs.distance[stretch.legs])
        best: tuple[float, float] = (covered[-1] - limit - 1e-6 if stretch.has_stop else np.inf, 0)
        cure = None
        for leg, before in zip(stretch.legs[: -1 if stretch.has_stop else None], covered, strict=False):
            station = self.number.get(self.trips[legs.trip[leg]].movement.service.destination)
            if station is None:
                continue
            out, from_station = dijkstra(graph, indices=station, return_predecessors=True)
            back, to_station = dijkstra(graph.T, indices=station, return_predecessors=True)
            for facility in np.flatnonzero(np.isfinite(out + back) & (out > 0)).tolist():
                parts = [before + out[facility], back[facility] + covered[-1] - before]
                excess = sum(max(0, part - limit - 1e-6) for part in (parts if stretch.has_stop else [sum(parts)]))
                if stretch.upkeep in self.stations[facility].stop_minutes and (excess, sum(parts)) < best:
                    best = (excess, sum(parts))
                    cure = leg, _trace(from_station, facility)[::-1] + _trace(to_station, facility)[1:]
        return cure

    def _board(self, consist: Consist, offers: Sequence[_Offer], minute: int) -> Seat:
        """Put the consist on the offer that costs least, its wait included."""
        railway = self.railway

        def movement_of(offer: _Offer) -> Movement:
            if isinstance(offer, LightMove):
                return light_movement(railway, offer, minute)
            return self.trips[offer].movement if isinstance(offer, int) else offer

        def cost(offer: _Offer) -> float:
            movement = movement_of(offer)
            cycles = (movement.needed_minute - minute) % railway.cycle_minutes / railway.cycle_minutes
            opening = (
                movement.service.fixed_cost
                if isinstance(movement.service, LightMove) and not isinstance(offer, int)
                else 0
            )
            return idle_cost(movement, consist) + opening + cycles * (railway.ownership_cost(consist) + 1)

        offer = min(offers, key=cost)
        index = offer if isinstance(offer, int) else len(self.trips)
        if index == len(self.trips):
            movement = movement_of(offer)
            self.trips.append(Trip(movement))
            self.made.add((movement.service, movement.departure_minute))
            self._list(index)
        trip = self.trips[index]
        self.trips[index] = replace(trip, idle=(*trip.idle, consist))
        if railway.settings.routes_single_units:
            return index, sum(other.singles[consist] for other in trip.consists)
        return index, trip.consists.count(consist)


def _may_carry(service: Train | LightMove, consists: tuple[Consist, ...]) -> bool:
    return may_ride(service, Consist.of(unit for consist in consists for unit in consist.units))


def _trace(predecessors: Sequence[int], station: int) -> list[int]:
    path = [int(station)]
    while predecessors[path[-1]] >= 0:
        path.append(int(predecessors[path[-1]]))
    return path
