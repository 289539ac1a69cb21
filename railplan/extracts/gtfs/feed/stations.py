"""Merges a feed's platforms into stations."""

import re

import polars as pl

from railplan.extracts.gtfs.feed.distances import crow_km
from railplan.extracts.gtfs.feed.files import Feed
from railplan.extracts.reading.files.grid import tidy
from railplan.extracts.reading.names import simplified

SAME_STATION_KM = 0.6
SAME_PARENT_KM = 0.25  # farther apart, the feed may mean two stations: metros name theirs after long streets
PLATFORM_WORDS = re.compile(
    r"\b(?:(?:north|south|east|west|in|out) ?bound|[nsew]b|arrivals?|departures?|station|stn"
    r"|(?:platform|plat|track|gleis|gl|bahnsteig|voie|quai|spoor|binario|v[ií]a|and[eé]n|plataforma|peron|tor|sp[oå]r)"
    r"\.? ?(?:\d+[a-z]?|[a-z])|platform)\b"
)


def read_stops(feed: Feed, used: pl.Series) -> pl.DataFrame:
    """Each used `stop_id` with the `station_id`, `name`, `latitude` and `longitude` of its station.

    A stop that is not in stops.txt is a station of its own, and not `is_listed`.
    """
    stops = feed.read("stops.txt", ("stop_id",), ("stop_name", "stop_lat", "stop_lon", "parent_station"))
    stops = stops.unique("stop_id", keep="first")
    parents = dict(stops.drop_nulls("parent_station").select("stop_id", "parent_station").rows())
    # A boarding area's parent is a platform, whose parent is the station.
    tops = pl.DataFrame({"stop_id": used.unique().sort()}).with_columns(
        top=pl.col("stop_id").replace(parents).replace(parents)
    )
    latitude, longitude = (pl.col(name).cast(pl.Float64, strict=False) for name in ("stop_lat", "stop_lon"))
    is_placed = (latitude.abs() <= 90) & (longitude.abs() <= 180) & ((latitude != 0) | (longitude != 0))
    facts = stops.select(
        "stop_id",
        name=plain_text(pl.col("stop_name")),
        latitude=pl.when(is_placed).then(latitude),
        longitude=pl.when(is_placed).then(longitude),
    )
    places = (
        tops.join(facts, left_on="top", right_on="stop_id", how="left")
        .join(facts, "stop_id", "left", suffix="_own")
        .sort("stop_id")
        .group_by("top")
        .agg(
            *(pl.coalesce(name, f"{name}_own").drop_nulls().first() for name in ("name", "latitude", "longitude")),
            is_parent=(pl.col("top") != pl.col("stop_id")).any(),
        )
        .sort(~pl.col("is_parent"), "top")
    )
    stations = places.select(
        "top", "name", "latitude", "longitude", station_id=_distinct_ids(plain_text(pl.col("top")))
    )
    is_listed = pl.col("stop_id").is_in(stops["stop_id"].implode())
    return (
        tops.with_columns(pl.col("top").replace(_namesakes(places)), is_listed=is_listed)
        .join(stations, "top")
        .drop("top")
    )


def plain_text(text: pl.Expr) -> pl.Expr:
    """Text that reads back from an extract as it was written, and that no spreadsheet takes for a formula."""
    return tidy(text).str.strip_chars_start("=+@-# ").replace("", None)


def _distinct_ids(ids: pl.Expr) -> pl.Expr:
    ids = ids.fill_null("station")
    return pl.when(ids.is_first_distinct()).then(ids).otherwise(pl.format("{}#{}", ids, pl.int_range(pl.len())))


def _namesakes(places: pl.DataFrame) -> dict[str, str]:
    """For each place, the first one nearby that has its name. Parent stations come first."""
    named = places.drop_nulls("name")
    names = [simplified(PLATFORM_WORDS.sub(" ", name.lower())) or name for name in named["name"]]
    named = named.with_columns(name=pl.Series(names, dtype=pl.String)).with_row_index()
    apart_km = crow_km(pl.col("latitude"), pl.col("longitude"), pl.col("latitude_right"), pl.col("longitude_right"))
    is_near = pl.when("is_parent").then(apart_km <= SAME_PARENT_KM).otherwise(apart_km.fill_null(0) <= SAME_STATION_KM)
    pairs = named.join(named, "name").filter(pl.col("index_right") < pl.col("index"), is_near)
    merged: dict[str, str] = {}
    for stop, other in pairs.sort("index", "index_right").select("top", "top_right").rows():
        merged.setdefault(stop, merged.get(other, other))
    return merged
