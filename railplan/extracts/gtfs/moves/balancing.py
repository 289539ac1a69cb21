"""Offers empty moves from the stations where more trains end than start to those where it is the other way round."""

import heapq
from collections import Counter, defaultdict

import polars as pl

from railplan.extracts.gtfs.feed.distances import crow_km
from railplan.extracts.gtfs.feed.stations import SAME_STATION_KM

NEAREST_OFFERED = 4
SHUNTING_KM_PER_HOUR = 15
SCHEMA = pl.Schema(
    {"origin": pl.String(), "destination": pl.String(), "duration_minutes": pl.Int64(), "distance": pl.Float64()}
)

Track = dict[str, dict[str, tuple[float, float]]]


def empty_moves(runs: pl.DataFrame, calls: pl.DataFrame) -> pl.DataFrame:
    """Each such station gets its nearest partners, and enough farther ones for the whole week to balance."""
    surplus = Counter(runs["destination"])
    surplus.subtract(runs["origin"])
    track = _track(calls)
    for origin, destination, km in _nearby(calls, list(+surplus), list(-surplus)).rows():
        track[origin].setdefault(destination, (km / SHUNTING_KM_PER_HOUR * 3600, km))
        track[destination].setdefault(origin, track[origin][destination])
    candidates = sorted(
        (seconds, km, origin, destination)
        for origin in +surplus
        for destination, (seconds, km) in _quickest_from(origin, track).items()
        if surplus[destination] < 0
    )
    moves, seen = [], Counter[str]()
    for seconds, km, origin, destination in candidates:
        needed = min(surplus[origin], -surplus[destination])
        surplus.update({origin: -needed, destination: needed})
        seen.update((origin, destination))
        if needed or min(seen[origin], seen[destination]) <= NEAREST_OFFERED:
            moves.append((origin, destination, max(1, round(seconds / 60)), round(km, 2)))
    return pl.DataFrame(sorted(moves), SCHEMA, orient="row")


def _track(calls: pl.DataFrame) -> Track:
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
    for origin, destination, seconds, km in steps.rows():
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


def _quickest_from(origin: str, track: Track) -> dict[str, tuple[float, float]]:
    """Dijkstra's method: seconds and km to each station that can be reached."""
    reached: dict[str, tuple[float, float]] = {}
    queue = [(0.0, 0.0, origin)]
    while queue:
        seconds, km, station = heapq.heappop(queue)
        if station not in reached:
            reached[station] = seconds, km
            for onward, (more_seconds, more_km) in track[station].items():
                heapq.heappush(queue, (seconds + more_seconds, km + more_km, onward))
    return reached
