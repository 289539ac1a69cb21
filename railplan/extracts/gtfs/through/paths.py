"""What the stations that two trips call at say of a train that works one after the other."""

from math import cos, hypot, radians

import polars as pl

from railplan.extracts.gtfs.feed.distances import crow_km
from railplan.extracts.gtfs.feed.stations import SAME_STATION_KM

SAME_WAY_COSINE = cos(radians(30))


class Paths:
    def __init__(self, calls: pl.DataFrame) -> None:
        is_new = (pl.col("station_id") != pl.col("station_id").shift().over("trip_id")).fill_null(True)
        self._calls: dict[str, list[str]] = dict(calls.filter(is_new).group_by("trip_id").agg("station_id").rows())
        self._places = calls.select("station_id", "latitude", "longitude").unique().drop_nulls()
        self._points = {station: (north, east) for station, north, east in self._places.rows()}

    def reverses(self, trip: str, onward: str) -> bool:
        """Whether the second trip leaves the way that the first came."""
        behind, ahead = self._calls[trip][-2::-1], self._calls[onward][1:]
        if shared := set(behind) & set(ahead):
            # Round a ring, the same stations lie behind and ahead, but the nearest ones differ.
            return next(filter(shared.__contains__, behind)) == next(filter(shared.__contains__, ahead))
        return bool(behind and ahead) and self._lie_the_same_way(self._calls[trip][-1], behind[0], ahead[0])

    def returns(self, trip: str, onward: str) -> bool:
        """Whether one of the trips covers all the way of the other, as those of a shuttle do."""
        first, second = self._calls[trip], self._calls[onward]
        return second[-1] in first or first[0] in second

    def are_one_place(self, station: str, other: str) -> bool:
        """Whether two stations lie side by side, and no trip goes from the one to the other."""
        if not {station, other} <= self._points.keys():
            return False
        km = pl.select(crow_km(*map(pl.lit, (*self._points[station], *self._points[other])))).item()
        return km <= SAME_STATION_KM and not any(station in path and other in path for path in self._calls.values())

    def _lie_the_same_way(self, *stations: str) -> bool:
        """Seen from the first. An express may share no stop with the train that it goes back as."""
        if not set(stations) <= self._points.keys():
            return False
        (north, east), *others = (self._points[station] for station in stations)
        (y1, x1), (y2, x2) = ((y - north, (x - east) * cos(radians(north))) for y, x in others)
        return bool(x1 * x2 + y1 * y2 > SAME_WAY_COSINE * hypot(x1, y1) * hypot(x2, y2))
