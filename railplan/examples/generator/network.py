"""A made-up railway map: scattered stations, track between neighbours, and busy and quiet places."""

import heapq
import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from random import Random
from typing import Any

from scipy.spatial import Delaunay

Row = dict[str, Any]
Tables = dict[str, list[Row]]

_FIRST_SYLLABLES = "Alder Birch Cedar Dun Elm Fern Glen Hazel Iron Juniper Kiln Lark Marl Nettle Otter Pine Quill Rowan"
_LAST_SYLLABLES = "bank bridge brook dale field ford gate haven mere moor ridge stead vale wick"
_CURVATURE = 1.12
_MILES_PER_DEGREE = 69
_KM_PER_MILE = 1.609


@dataclass(frozen=True)
class Town:
    station_id: str
    name: str
    x: float
    y: float
    traffic: float


class TrackMap:
    """Stations are numbered from the busiest down. `spacing` is the usual distance between neighbours."""

    def __init__(self, count: int, spacing: float, random: Random) -> None:
        self.stations = _scatter(count, spacing, random)
        self.track: list[dict[int, int]] = [{} for _ in self.stations]
        for one, other in _neighbours(self.stations):
            length = round(_CURVATURE * _straight(self.stations[one], self.stations[other]))
            self.track[one][other] = self.track[other][one] = length
        self._routes: dict[tuple[int, float], dict[int, list[int]]] = {}
        self._random = random

    def id(self, station: int) -> str:
        return self.stations[station].station_id

    def length(self, route: list[int]) -> int:
        return sum(self.track[one][other] for one, other in pairwise(route))

    def routes_from(self, origin: int, longest: float) -> dict[int, list[int]]:
        """The shortest route to each other station within reach."""
        if (origin, longest) not in self._routes:
            routes: dict[int, list[int]] = {}
            queue = [(0, [origin])]
            while queue:
                distance, route = heapq.heappop(queue)
                if route[-1] not in routes and distance <= longest:
                    routes[route[-1]] = route
                    for onward, length in self.track[route[-1]].items():
                        heapq.heappush(queue, (distance + length, [*route, onward]))
            del routes[origin]
            self._routes[origin, longest] = routes
        return self._routes[origin, longest]

    def busy_station(self, among: list[int]) -> int:
        return self._random.choices(among, [self.stations[station].traffic for station in among])[0]

    def busy_route(self, origin: int, longest: float) -> list[int]:
        """A route drawn by gravity: busy and near destinations are likelier."""
        routes = list(self.routes_from(origin, longest).values())
        pull = [self.stations[route[-1]].traffic / math.sqrt(self.length(route)) for route in routes]
        return self._random.choices(routes, pull)[0]

    def station_row(self, station: int, distance_unit: str) -> Row:
        place = self.stations[station]
        per_degree = _MILES_PER_DEGREE * (_KM_PER_MILE if distance_unit == "km" else 1)
        extent = max(max(abs(self._corner.x), abs(self._corner.y)) / per_degree / 40, 1)  # vast maps are shrunk to fit
        return {
            "station_id": place.station_id,
            "name": place.name,
            "latitude": round(20 + place.y / per_degree / extent, 3),
            "longitude": round(-60 + place.x / per_degree / extent / 0.85, 3),
        }

    def ends(self, route: list[int]) -> Row:
        return {"origin": self.id(route[0]), "destination": self.id(route[-1])}

    @cached_property
    def _corner(self) -> Town:
        return max(self.stations, key=lambda station: station.x + station.y)


def _scatter(count: int, spacing: float, random: Random) -> list[Town]:
    """One station near each point of a grid that is wider than it is high."""
    width = math.ceil(math.sqrt(1.5 * count))
    cells = [divmod(index, width) for index in range(count)]
    names = ["".join(parts) for parts in product(_FIRST_SYLLABLES.split(), _LAST_SYLLABLES.split())]
    random.shuffle(cells)
    random.shuffle(names)
    stations = []
    for rank, (row, column) in enumerate(cells):
        repeat, name = divmod(rank, len(names))
        label = f"{names[name]} {repeat + 1}" if repeat else names[name]
        x, y = ((place + random.uniform(-0.3, 0.3)) * spacing for place in (column, row))
        traffic = (0.06 + rank / count) ** -0.9
        stations.append(Town(f"{label[:3].upper()}{rank + 1}", label, x, y, traffic))
    return stations


def _neighbours(stations: list[Town]) -> list[tuple[int, int]]:
    """The Gabriel graph, which is connected and has no crossings: no third station lies between two neighbours."""
    pairs, blocked = set(), set()
    for triangle in Delaunay([(station.x, station.y) for station in stations]).simplices.tolist():
        for third in triangle:
            one, other = sorted(set(triangle) - {third})
            pairs.add((one, other))
            sides = (_straight(stations[end], stations[third]) for end in (one, other))
            if math.hypot(*sides) < _straight(stations[one], stations[other]):
                blocked.add((one, other))
    return sorted(pairs - blocked)


def _straight(one: Town, other: Town) -> float:
    return math.hypot(one.x - other.x, one.y - other.y)
