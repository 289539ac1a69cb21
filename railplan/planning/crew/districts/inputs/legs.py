"""Cutting movements into the legs that crews work."""

from collections import defaultdict
from itertools import accumulate, pairwise
from typing import NamedTuple

from railplan.core.extract import Extract
from railplan.planning.crew.districts.rules.district import TaxiLink
from railplan.planning.crew.districts.rules.taxi_links import TaxiNetwork, route_minutes


class Piece(NamedTuple):
    """Part of a movement between two crew changes, timed from the movement's departure.

    `district_id` is None if no district joins its ends.
    """

    origin: str
    destination: str
    departure_offset: int
    arrival_offset: int
    district_id: str | None
    reserved_for: tuple[str, ...]


class _Stop(NamedTuple):
    arrival_offset: int
    departure_offset: int
    station: str


class LegCutter:
    """Knows where the crews of an extract change."""

    def __init__(self, extract: Extract) -> None:
        rows = extract["crew_districts"].select("district_id", "station_a", "station_b", "taxi_minutes").rows()
        self._links = TaxiNetwork(TaxiLink(*row[1:]) for row in rows)
        self._districts: dict[frozenset[str], list[str]] = defaultdict(list)
        for district_id, one, other, _ in rows:
            self._districts[frozenset((one, other))].append(district_id)

        self._stops: dict[str | None, list[_Stop]] = defaultdict(list)
        stops = extract["train_stops"].select(
            "train_id", "arrival_offset_minutes", "departure_offset_minutes", "station_id"
        )
        for train_id, arrival, departure, station in sorted(stops.rows()):
            if station in self._links.terminals:
                self._stops[train_id].append(_Stop(arrival, departure, station))

        district_of = dict(extract["crew_pools"].select("pool_id", "district_id").rows())
        manned = set(extract["crews"]["pool_id"]) or set(district_of)
        self._manned_districts = {district_of[pool_id] for pool_id in manned}
        self._reserved: dict[tuple[str | None, str | None], tuple[str, ...]] = {}
        for train_id, pool_id in sorted(extract["train_pools"].select("train_id", "pool_id").rows()):
            key = (train_id, district_of[pool_id])
            self._reserved[key] = (*self._reserved.get(key, ()), pool_id)

    def cut(self, train_id: str | None, origin: str, destination: str, minutes: int) -> list[Piece]:
        """The pieces of a train, or of a light move if `train_id` is None; none if no chain of districts covers it."""
        if train_id in self._stops:
            calls = [_Stop(0, 0, origin), *self._stops[train_id], _Stop(minutes, minutes, destination)]
        else:
            calls = self._calls_along_links(origin, destination, minutes)
        pieces = []
        for start, end in pairwise(calls):
            district_id = self._district(train_id, start.station, end.station)
            reserved_for = self._reserved.get((train_id, district_id), ())
            pieces.append(
                Piece(start.station, end.station, start.departure_offset, end.arrival_offset, district_id, reserved_for)
            )
        return pieces

    def _calls_along_links(self, origin: str, destination: str, minutes: int) -> list[_Stop]:
        route = self._links.route(origin, destination) or ()
        total = route_minutes(route)
        offsets = [minutes * driven // total for driven in accumulate(link.minutes for link in route)]
        onward = (_Stop(offset, offset, link.station_b) for offset, link in zip(offsets, route, strict=True))
        return [_Stop(0, 0, origin), *onward]

    def _district(self, train_id: str | None, one: str, other: str) -> str | None:
        """Where districts overlap: one that has reserved the train, else one that has crews, else the first by id."""
        return min(
            self._districts.get(frozenset((one, other)), ()),
            key=lambda name: ((train_id, name) not in self._reserved, name not in self._manned_districts, name),
            default=None,
        )
