"""A feed's trips: their calls, their ends, and the times at which they start."""

import polars as pl

from railplan.extracts.gtfs.feed.distances import along_km
from railplan.extracts.gtfs.feed.files import Feed, seconds, typed
from railplan.extracts.gtfs.feed.routes import RouteFilter, chosen_by_type, read_routes
from railplan.extracts.gtfs.feed.stations import read_stops

SECONDS_PER_DAY = 86_400
A_TIME = "a time such as 06:05:00"
UNTIMED = "trips without times at two stops"
BACKWARD = "trips that end before they start"


def read_trips(feed: Feed, wanted: RouteFilter) -> pl.DataFrame:
    """Each trip with its route's columns, in `left_out` why it is not imported, and in `starts` its runs a day."""
    routes = read_routes(feed, wanted)
    optional = ("trip_short_name", "trip_headsign", "trip_route_type", "block_id", "shape_id")
    trips = feed.read("trips.txt", ("route_id", "service_id", "trip_id"), optional)
    trips = trips.drop_nulls(["trip_id", "service_id"]).unique("trip_id", keep="first", maintain_order=True)
    known = pl.col("route_name").is_not_null()
    trips = trips.join(routes, "route_id", "left", maintain_order="left").with_columns(
        left_out=pl.when(known).then("left_out").otherwise(pl.lit("routes that are not in routes.txt"))
    )
    trips = chosen_by_type(trips, wanted).drop("source_row")
    starts = _headway_starts(feed, trips.filter(pl.col("left_out").is_null())["trip_id"])
    return trips.join(starts, "trip_id", "left").with_columns(starts=pl.col("start_seconds").list.len().fill_null(1))


def _headway_starts(feed: Feed, chosen_ids: pl.Series) -> pl.DataFrame:
    """A trip in frequencies.txt starts at start_time and after each headway, up to but not at end_time."""
    spans = feed.read("frequencies.txt", ("trip_id", "start_time", "end_time", "headway_secs"))
    times = seconds("start_time"), seconds("end_time")
    headway = pl.col("headway_secs").cast(pl.Float64, strict=False).cast(pl.Int64, strict=False)
    headway = pl.when(headway > 0).then(headway)
    # A fault in a trip that is left out anyway need not stop the import.
    is_sound = pl.all_horizontal(value.is_not_null() for value in (*times, headway))
    spans = spans.filter(is_sound | pl.col("trip_id").is_in(chosen_ids.implode()))
    spans = typed(typed(spans, "frequencies.txt", A_TIME, *times), "frequencies.txt", "a positive number", headway)
    start, end = pl.col("start_time"), pl.col("end_time")
    end = pl.when(end < start).then(end + SECONDS_PER_DAY).otherwise(pl.max_horizontal(end, start + 1))
    starts = spans.select("trip_id", start_seconds=pl.int_ranges(start, end, "headway_secs")).explode("start_seconds")
    return starts.drop_nulls().unique().group_by("trip_id").agg("start_seconds")


def read_calls(feed: Feed, trip_ids: pl.Series) -> pl.DataFrame:
    """The trips' calls in order, with each one's station, its times in seconds and `along_km` from the first."""
    times = ("arrival_time", "departure_time")
    is_wanted = pl.col("trip_id").is_in(trip_ids.implode()) & pl.col("stop_id").is_not_null()
    required = ("trip_id", "stop_id", "stop_sequence", *times)
    calls = feed.read("stop_times.txt", required, ("shape_dist_traveled",), where=is_wanted)
    calls = typed(calls, "stop_times.txt", A_TIME, *map(seconds, times), required=False)
    calls = typed(calls, "stop_times.txt", "a number", pl.col("stop_sequence").cast(pl.Float64, strict=False))
    calls = calls.join(read_stops(feed, calls["stop_id"]), "stop_id").sort("trip_id", "stop_sequence", "source_row")
    calls = calls.with_columns(pl.coalesce(times), pl.coalesce(times[::-1]), along_km=along_km("trip_id"))
    return _past_midnight(calls)


def _past_midnight(calls: pl.DataFrame) -> pl.DataFrame:
    """Some feeds write 00:10:00 after 23:50:00 where the reference wants 24:10:00."""
    arrival, departure = pl.col("arrival_time"), pl.col("departure_time")
    on_the_way = (departure.forward_fill().shift() - arrival > SECONDS_PER_DAY // 2).fill_null(False).cast(pl.Int64)
    at_the_stop = (arrival - departure > SECONDS_PER_DAY // 2).fill_null(False).cast(pl.Int64)
    midnights = (on_the_way + at_the_stop).cum_sum().over("trip_id")
    return calls.with_columns(
        arrival + (midnights - at_the_stop) * SECONDS_PER_DAY, departure + midnights * SECONDS_PER_DAY
    )


def trip_ends(calls: pl.DataFrame) -> pl.DataFrame:
    """Where and when each trip starts and ends, or its `fault`. Trips of one `pattern` differ only in their start."""
    running = pl.col("arrival_time").last() - pl.col("departure_time").first()
    times = (
        (pl.col(time) - pl.col("departure_time").first()).clip(0, running.clip(0)).fill_null(-1)
        for time in ("arrival_time", "departure_time")
    )
    steps = calls.with_columns(time.over("trip_id") for time in times)
    patterns = steps.group_by("trip_id").agg(
        pattern=pl.format("{} {} {}", "station_id", "arrival_time", "departure_time").str.join("\n")
    )
    ends = calls.group_by("trip_id").agg(
        origin=pl.col("station_id").first(),
        destination=pl.col("station_id").last(),
        first_seconds=pl.col("departure_time").first(),
        running_seconds=running,
        calls=pl.len(),
        last_row=pl.col("source_row").last(),
    )
    fault = (
        pl.when((pl.col("calls") < 2) | pl.col("running_seconds").is_null())
        .then(pl.lit(UNTIMED))
        .when(pl.col("running_seconds") < 0)
        .then(pl.lit(BACKWARD))
    )
    ends = ends.join(patterns, "trip_id")
    return ends.with_columns(pl.col("pattern").rank("dense"), fault=fault).drop("calls")
