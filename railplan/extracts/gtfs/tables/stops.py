"""The trains' intermediate stops, and all the stations."""

from collections.abc import Mapping

import polars as pl


def train_stops_table(runs: pl.DataFrame, calls: pl.DataFrame) -> pl.DataFrame:
    """A stop without times gets them from its place between its neighbours; times that go backwards stand still."""
    arrival, departure, km = pl.col("arrival_time"), pl.col("departure_time"), pl.col("along_km")
    # Where the stops have no coordinates, their count takes the place of the distance.
    calls = calls.with_columns(place=km + pl.int_range(pl.len()) * 1e-6)
    timed_place = pl.when(arrival.is_not_null()).then("place")
    before, after = timed_place.forward_fill(), timed_place.backward_fill()
    share = (pl.col("place") - before) / (after - before)
    guess = departure.forward_fill() + (share * (arrival.backward_fill() - departure.forward_fill())).round()
    calls = calls.with_columns(time.fill_null(guess).cast(pl.Int64) for time in (arrival, departure))
    calls = calls.with_columns(departure_time=pl.max_horizontal(arrival, departure).cum_max().over("trip_id"))
    calls = calls.with_columns(arrival_time=pl.max_horizontal(arrival, departure.shift().over("trip_id")))
    is_between = ~pl.col("trip_id").is_first_distinct() & ~pl.col("trip_id").is_last_distinct()
    trains = runs.unique("train_id", keep="first", maintain_order=True).sort("departure", "train_id")
    stops = trains.join(calls.filter(is_between), "trip_id", maintain_order="left_right")

    def offset(time: pl.Expr) -> pl.Expr:
        seconds = pl.col("start_seconds") % 60 + time - pl.col("first_seconds")
        return (seconds // 60).clip(0, pl.col("duration_minutes"))

    stops = stops.select(
        "train_id", "station_id", arrival_offset_minutes=offset(arrival), departure_offset_minutes=offset(departure)
    )
    return stops.unique(["train_id", "station_id", "arrival_offset_minutes"], keep="last", maintain_order=True)


def stations_table(
    runs: pl.DataFrame, stops: pl.DataFrame, calls: pl.DataFrame, turn_minutes: Mapping[str, int]
) -> pl.DataFrame:
    used = pl.concat([runs["origin"], runs["destination"], stops["station_id"]])
    stations = calls.select("station_id", "name", "latitude", "longitude").unique().sort("station_id")
    stations = stations.filter(pl.col("station_id").is_in(used.implode()))
    return stations.with_columns(min_connection_minutes=pl.col("station_id").replace_strict(turn_minutes))
