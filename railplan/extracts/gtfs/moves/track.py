"""The ways that an empty train can take: those that the feed's trips take."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from railplan.extracts.gtfs.feed.distances import crow_km
from railplan.extracts.gtfs.feed.stations import SAME_STATION_KM

SHUNTING_KM_PER_HOUR = 15

Track = dict[str, dict[str, tuple[float, float]]]


class Move(NamedTuple):
    duration_minutes: int
    distance: float
    origin: str
    destination: str


def track_of(calls: pl.DataFrame, surplus: Counter[str]) -> Track:
    track = _steps(calls)
    for origin, destination, km in _nearby(calls, list(+surplus), list(-surplus)).rows():
        track[origin].setdefault(destination, (km / SHUNTING_KM_PER_HOUR * 3600, km))
        track[destination].setdefault(origin, track[origin][destination])
    return track


def moves_from(origin: str, track: Track) -> Iterator[Move]:
    """Dijkstra's method: the quickest move to each other station, the nearest first."""
    reached = set()
    queue = [(0.0, 0.0, origin)]
    while queue:
        seconds, km, station = heapq.heappop(queue)
        if station not in reached:
            reached.add(station)
            if station != origin:
                yield Move(max(1, round(seconds / 60)), round(km, 2), origin, station)
            for onward, (more_seconds, more_km) in track[station].items():
                heapq.heappush(queue, (seconds + more_seconds, km + more_km, onward))


def _steps(calls: pl.DataFrame) -> Track:
    """The usual seconds and km between neighbouring timed calls; a way that no train takes is as its reverse."""
    timed = calls.drop_nulls("arrival_time")
    steps = timed.with_columns(
        pl.col("trip_id", "station_id", "departure_time", "along_km").shift().name.prefix("last_")
    )
    steps = (
        steps.filter(pl.col("trip_id") == pl.col("last_trip_id"))
        .group_by("last_station_id", "station_id")
        .agg(
            seconds=(pl.col("arrival_time") - pl.col("last_departure_time")).clip(0).median(),
            km=(pl.col("along_km") - pl.col("last_along_km")).median(),
        )
    )
    track: Track = defaultdict(dict)
    for origin, destination, seconds, km in sorted(steps.rows()):
        track[origin][destination] = seconds, km
        track[destination].setdefault(origin, (seconds, km))
    return track


def _nearby(calls: pl.DataFrame, origins: list[str], destinations: list[str]) -> pl.DataFrame:
    """Pairs with their km that are close enough to be the two sides of a turning loop, which no trip runs round."""
    places = calls.select("station_id", "latitude", "longitude").unique().sort("station_id")
    starts, ends = (places.filter(pl.col("station_id").is_in(ids)) for ids in (origins, destinations))
    km = crow_km(pl.col("latitude"), pl.col("longitude"), pl.col("latitude_right"), pl.col("longitude_right"))
    pairs = starts.join(ends, how="cross").select("station_id", "station_id_right", km=km)
    return pairs.filter(pl.col("km") <= SAME_STATION_KM)
