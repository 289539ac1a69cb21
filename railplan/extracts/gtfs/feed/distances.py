"""The length of each trip: as the feed gives it, or along its shape, or from stop to stop."""

import polars as pl

from railplan.extracts.gtfs.feed.files import Feed

EARTH_RADIUS_KM = 6371.0
KM_IN_UNIT = {"metres": 0.001, "kilometres": 1.0, "miles": 1.609344, "feet": 0.0003048}
PLAUSIBLE_DETOUR = (0.9, 3.0)  # length of the track over that of straight lines between the stops
SHAPE_END_KM = 1.0


def crow_km(latitude: pl.Expr, longitude: pl.Expr, other_latitude: pl.Expr, other_longitude: pl.Expr) -> pl.Expr:
    """Great-circle distance, by the haversine formula."""
    north, east = (other_latitude - latitude).radians(), (other_longitude - longitude).radians()
    narrowing = latitude.radians().cos() * other_latitude.radians().cos()
    return 2 * EARTH_RADIUS_KM * ((north / 2).sin() ** 2 + narrowing * (east / 2).sin() ** 2).sqrt().clip(0, 1).arcsin()


def along_km(line: str) -> pl.Expr:
    """The distance from the start of each line, for points in order that have a `latitude` and a `longitude`."""
    here = pl.col("latitude").forward_fill(), pl.col("longitude").forward_fill()
    return crow_km(here[0].shift(), here[1].shift(), *here).fill_null(0).cum_sum().over(line)


def trip_distances(feed: Feed, calls: pl.DataFrame, trips: pl.DataFrame) -> tuple[pl.DataFrame, str]:
    """Each `trip_id` with its `distance` in km, and a sentence on where the distances come from."""
    travelled = pl.col("shape_dist_traveled").cast(pl.Float64, strict=False)
    lengths = calls.group_by("trip_id").agg(
        *_ends(""), straight_km=pl.col("along_km").last(), stated=travelled.last() - travelled.first().fill_null(0)
    )
    unit = _unit_of(lengths)
    lengths = lengths.with_columns(stated_km=_if_plausible(pl.col("stated") * pl.lit(KM_IN_UNIT.get(unit), pl.Float64)))
    lengths = lengths.join(trips.select("trip_id", "shape_id"), "trip_id")
    shapes = _shapes(feed, lengths.filter(pl.col("stated_km").is_null())["shape_id"].drop_nulls().unique())
    fits = pl.all_horizontal(
        crow_km(*(pl.col(f"{prefix}{end}_{axis}") for prefix in ("", "shape_") for axis in ("latitude", "longitude")))
        <= SHAPE_END_KM
        for end in ("first", "last")
    )
    lengths = lengths.join(shapes, "shape_id", "left").with_columns(
        pl.when(fits).then(_if_plausible(pl.col("shape_km")))
    )
    sources = {
        f"shape_dist_traveled, taken to be in {unit}": lengths["stated_km"].count(),
        "the shapes": lengths.filter(pl.col("stated_km").is_null())["shape_km"].count(),
    }
    sources["straight lines between the stops"] = lengths.height - sum(sources.values())
    note = f"Distances are in km, from {' and from '.join(source for source, count in sources.items() if count)}."
    return lengths.select("trip_id", distance=pl.coalesce("stated_km", "shape_km", "straight_km").round(2)), note


def _ends(prefix: str) -> tuple[pl.Expr, pl.Expr]:
    point = pl.col("latitude", "longitude")
    return point.first().name.prefix(f"{prefix}first_"), point.last().name.prefix(f"{prefix}last_")


def _if_plausible(km: pl.Expr) -> pl.Expr:
    return pl.when((km / pl.col("straight_km")).is_between(*PLAUSIBLE_DETOUR)).then(km)


def _unit_of(lengths: pl.DataFrame) -> str:
    """GTFS does not name the unit. Take the smallest in which the track is not shorter than the straight lines."""
    measured = lengths.filter(pl.col("stated") > 0, pl.col("straight_km") > 0)
    ratio = measured.select((pl.col("stated") / pl.col("straight_km")).median()).item() or 0
    fitting = [unit for unit, km in KM_IN_UNIT.items() if ratio * km >= PLAUSIBLE_DETOUR[0]]
    return min(fitting, key=KM_IN_UNIT.__getitem__, default="")


def _shapes(feed: Feed, shape_ids: pl.Series) -> pl.DataFrame:
    """Shapes are optional, so a point that cannot be read is passed over."""
    numbers = {"shape_pt_sequence": "sequence", "shape_pt_lat": "latitude", "shape_pt_lon": "longitude"}
    points = feed.read("shapes.txt", (), ("shape_id", *numbers), where=pl.col("shape_id").is_in(shape_ids.implode()))
    points = points.rename(numbers).with_columns(pl.col(numbers.values()).cast(pl.Float64, strict=False)).drop_nulls()
    points = points.sort("shape_id", "sequence").with_columns(along_km=along_km("shape_id"))
    return points.group_by("shape_id").agg(*_ends("shape_"), shape_km=pl.col("along_km").last())
