"""The last resort for a stretch that is too long: the consist rides idle to a facility and back."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railplan.planning.fleet.network.consists import may_ride
from railplan.planning.fleet.routing.connections import Connections
from railplan.planning.fleet.routing.legs import commodities_of
from railplan.planning.fleet.routing.pinning import load_of
from railplan.planning.fleet.routing.routed import Routed, Stretch
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement, idle_cost, light_movement, timed_light_movements
from railplan.planning.railway.railway import LightMove, Train
from railplan.planning.railway.schedule import Schedule, Seat, Trip
from railplan.planning.railway.through import through_trains

_Offer = int | Movement | LightMove
"""A trip with room, a timed light movement that is not yet made, or an any-time move."""

_Lane = tuple[int, int]


def add_detours(schedule: Schedule, routeds: Sequence[Routed]) -> tuple[Schedule, list[Routed]] | None:
    """The schedule and its rotations with a detour in each long stretch that one shortens; None if there is none."""
    if not any(any(routed.long_stretches()) for routed in routeds):
        return None
    planner = _DetourPlanner(schedule)
    splices = [planner.detours(routed) for routed in routeds]
    if not any(splices):
        return None
    amended = replace(schedule, trips=planner.trips)
    return amended, [
        Routed(commodity, _spliced(routed, commodity.seats, detours)) if detours else routed
        for routed, commodity, detours in zip(routeds, commodities_of(amended), splices, strict=True)
    ]


def _spliced(routed: Routed, seats: Sequence[Seat], detours: dict[int, list[Seat]]) -> Connections:
    leg_of = {seat: leg for leg, seat in enumerate(seats)}
    moved = [leg_of[seat] for seat in routed.commodity.seats]
    successor = np.empty(len(seats), dtype=np.int64)
    for leg, following in enumerate(routed.connections.successor):
        for earlier, later in pairwise(
            [moved[leg], *(leg_of[seat] for seat in detours.get(leg, ())), moved[following]]
        ):
            successor[earlier] = later
    connections = Connections.of(successor)
    connections.lingers[:] = True
    connections.lingers[moved] = routed.connections.lingers
    return connections


class _DetourPlanner:
    def __init__(self, schedule: Schedule) -> None:
        self.railway, self.trips = schedule.railway, list(schedule.trips)
        # One more unit could upset a capacity, a foreign railroad or a through train.
        plain = [s for s in self.railway.stations.values() if not s.capacity and not s.is_foreign]
        self.stations, self.number = plain, {station.station_id: index for index, station in enumerate(plain)}
        self.made = {(trip.movement.service, trip.movement.departure_minute) for trip in self.trips}
        self.on_lane: dict[_Lane, list[_Offer]] = defaultdict(list)
        through = through_trains(self.railway)
        linked = through.onward.keys() | through.inward.keys()
        offers: list[_Offer] = [index for index, trip in enumerate(self.trips) if trip.movement.run not in linked]
        for offer in (*offers, *timed_light_movements(self.railway), *self.railway.any_time_moves):
            self._list(offer)

    def detours(self, routed: Routed) -> dict[int, list[Seat]]:
        """The seats of the detour to make after each of some legs."""
        consist, legs = routed.commodity.consist, routed.commodity.legs
        detours: dict[int, list[Seat]] = {}
        stretches = list(routed.long_stretches())
        lengths = self._lengths(consist, self.on_lane) if stretches else {}
        for stretch in stretches:
            choice = None if detours.keys() & stretch.legs else self._shortest_cure(routed, stretch, lengths)
            if choice:
                leg, lanes = choice
                minute, seats = int(legs.ready[leg]), []
                for lane in lanes:
                    shortest = lengths.pop(lane)
                    offers = [offer for offer in self._open(lane, consist) if self._distance(offer) == shortest]
                    seats.append(self._board(consist, offers, minute))
                    movement, stop_minutes = self.trips[seats[-1][0]].movement, self.stations[lane[1]].stop_minutes
                    minute = max(movement.ready_minute, movement.arrival_minute + stop_minutes.get(stretch.upkeep, 0))
                detours[leg] = seats
                lengths |= self._lengths(consist, lanes)
        return detours

    def _list(self, offer: _Offer) -> None:
        """Where trains cannot be re-formed, a consist may only pass alone."""
        service = self._service(offer)
        ends = [self.railway.stations[end] for end in (service.origin, service.destination)]
        if all(end.station_id in self.number and (end.can_split or not isinstance(offer, int)) for end in ends):
            lane = self.number[service.origin], self.number[service.destination]
            insort(self.on_lane[lane], offer, key=self._distance)

    def _distance(self, offer: _Offer) -> float:
        return self._service(offer).distance

    def _service(self, offer: _Offer) -> Train | LightMove:
        if isinstance(offer, int):
            return self.trips[offer].movement.service
        return offer.service if isinstance(offer, Movement) else offer

    def _open(self, lane: _Lane, consist: Consist) -> Iterator[_Offer]:
        """The offers on which the consist can ride, the shortest first."""
        for offer in self.on_lane[lane]:
            if isinstance(offer, Movement) and (offer.service, offer.departure_minute) in self.made:
                continue
            aboard = self.trips[offer].consists if isinstance(offer, int) else ()
            formation = Consist.coupled((*aboard, consist))
            is_listed = not self.railway.lists_formations or formation in self.railway.listed_consists
            if is_listed and may_ride(self._service(offer), formation):
                yield offer

    def _lengths(self, consist: Consist, lanes: Iterable[_Lane]) -> dict[_Lane, float]:
        """The shortest distance on which the consist can ride, for each lane that is open to it."""
        firsts = {lane: next(self._open(lane, consist), None) for lane in lanes}
        return {lane: self._distance(offer) for lane, offer in firsts.items() if offer is not None}

    def _shortest_cure(
        self, routed: Routed, stretch: Stretch, lengths: dict[_Lane, float]
    ) -> tuple[int, list[_Lane]] | None:
        """The leg after which to leave the stretch, and the lanes of the round trip."""
        legs, limit = routed.commodity.legs, routed.commodity.consist.ranges[stretch.upkeep] + 1e-6
        covered = np.cumsum(legs.distance[stretch.legs])
        calls = [
            (leg, self.number[station_id], before)
            for leg, before in zip(stretch.legs[: -1 if stretch.has_stop else None], covered, strict=False)
            if (station_id := self.trips[legs.trip[leg]].movement.service.destination) in self.number
            and not legs.is_pinned[leg]
        ]
        if not lengths or not calls:
            return None
        after_leg, stations, before = map(np.array, zip(*calls, strict=True))
        ends = np.array(list(lengths), dtype=np.int32).T
        graph = csr_array((np.array(list(lengths.values())) + 1e-9, tuple(ends)), shape=(len(self.stations),) * 2)
        out, from_station = dijkstra(graph, indices=stations, return_predecessors=True)
        back, to_station = dijkstra(graph.T, indices=stations, return_predecessors=True)
        parts = np.array([before[:, None] + out, back + covered[-1] - before[:, None]])
        total = parts.sum(axis=0)
        excess = np.maximum(0, parts - limit).sum(axis=0) if stretch.has_stop else np.maximum(0, total - limit)
        has_facility = np.array([stretch.upkeep in station.stop_minutes for station in self.stations])
        helps = has_facility & (out > 0) & (excess < (covered[-1] - limit if stretch.has_stop else np.inf))
        for call, facility in np.argwhere(helps)[np.lexsort((total[helps], excess[helps]))].tolist():
            lanes = list(pairwise(_trace(from_station[call], facility)[::-1] + _trace(to_station[call], facility)[1:]))
            if len(set(lanes)) == len(lanes):  # a lane may have room for only one ride
                return int(after_leg[call]), lanes
        return None

    def _board(self, consist: Consist, offers: Sequence[_Offer], minute: int) -> Seat:
        """Put the consist on the offer that costs least, its wait included."""
        railway = self.railway

        def movement_of(offer: _Offer) -> Movement:
            if isinstance(offer, LightMove):
                return light_movement(railway, offer, minute)
            return self.trips[offer].movement if isinstance(offer, int) else offer

        def cost(offer: _Offer) -> float:
            movement = movement_of(offer)
            cycles = railway.cycle.wait(minute, movement.needed_minute) / railway.cycle.minutes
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
        return Seat(index, sum(aboard == consist for aboard, _ in load_of(railway, trip)))


def _trace(predecessors: Sequence[int], station: int) -> list[int]:
    path = [int(station)]
    while predecessors[path[-1]] >= 0:
        path.append(int(predecessors[path[-1]]))
    return path
