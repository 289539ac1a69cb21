"""Quickest chains of taxi links between crew terminals."""

import heapq
from collections import defaultdict
from collections.abc import Iterable

from railplan.planning.crew.districts.rules.district import TaxiLink

Route = tuple[TaxiLink, ...]
"""Taxi links in the order travelled, each from `station_a` to `station_b`."""


class TaxiNetwork:
    """Taxi links that can be travelled both ways. Of two links between the same terminals, the last one counts."""

    def __init__(self, links: Iterable[TaxiLink]) -> None:
        self._neighbours: dict[str, dict[str, int]] = defaultdict(dict)
        for one, other, minutes in links:
            self._neighbours[one][other] = self._neighbours[other][one] = minutes
        self._minutes_to: dict[str, dict[str, int]] = {}
        self.terminals = frozenset(self._neighbours)

    def route(self, origin: str, destination: str) -> Route | None:
        """The quickest route, or None if there is none. Ties go to the nearer next terminal, then to its id."""
        minutes_left = self._minutes_to.get(destination) or self._search_from(destination)
        if origin not in minutes_left:
            return None
        route = []
        while origin != destination:
            minutes, onward = min(
                (minutes, onward)
                for onward, minutes in self._neighbours[origin].items()
                if minutes + minutes_left[onward] == minutes_left[origin]
            )
            route.append(TaxiLink(origin, onward, minutes))
            origin = onward
        return tuple(route)

    def _search_from(self, destination: str) -> dict[str, int]:
        settled = self._minutes_to[destination] = {}
        frontier = [(0, destination)]
        while frontier:
            minutes, station = heapq.heappop(frontier)
            if station not in settled:
                settled[station] = minutes
                for neighbour, more in self._neighbours.get(station, {}).items():
                    heapq.heappush(frontier, (minutes + more, neighbour))
        return settled


def route_minutes(route: Route) -> int:
    return sum(link.minutes for link in route)
