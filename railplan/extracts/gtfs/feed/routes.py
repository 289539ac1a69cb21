"""Chooses the routes to import, and says what was left out."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from railplan.core.errors import InputError
from railplan.extracts.gtfs.feed.files import Feed, typed
from railplan.extracts.reading.findings import problem
from railplan.extracts.reading.names import nearest

TYPE_NAMES = {
    0: "tram",
    1: "metro",
    2: "rail",
    3: "bus",
    4: "ferry",
    5: "cable tram",
    6: "aerial lift",
    7: "funicular",
    11: "trolleybus",
    12: "monorail",
}
RAIL_TYPES = (0, 1, 2, 5, 7, 12)
BASIC_TYPE_OF_HUNDREDS = {1: 2, 2: 3, 3: 2, 4: 1, 5: 1, 6: 1, 7: 3, 8: 11, 9: 0, 10: 4, 12: 4, 13: 6, 14: 7}
GENERAL_TYPES = (100, 400, 401, 700, 900, 1400)  # extended codes that say no more than their basic type
MOST_NAMES_LISTED = 20


@dataclass(frozen=True)
class RouteFilter:
    """Ids or names of agencies and routes, and route types. No types means all that run on rails."""

    agencies: Sequence[str] = ()
    routes: Sequence[str] = ()
    route_types: Sequence[int] = ()


def read_routes(feed: Feed, wanted: RouteFilter) -> pl.DataFrame:
    """Each route with its name, type, agency and time zone, and in `left_out` why its name rules it out."""
    names = ("route_short_name", "route_long_name")
    routes = feed.read("routes.txt", ("route_id", "route_type"), ("agency_id", *names))
    routes = typed(routes, "routes.txt", "a route type", pl.col("route_type").cast(pl.Int64, strict=False))
    routes = _with_agencies(routes.unique("route_id", keep="first", maintain_order=True), feed)
    return routes.select(
        "route_id",
        "route_type",
        "agency_id",
        "time_zone",
        route_name=pl.coalesce(*names, "route_id"),
        left_out=pl.when(~_named(routes, ("agency_id", "agency_name"), wanted.agencies, "--agency"))
        .then(pl.lit("other agencies"))
        .when(~_named(routes, ("route_id", *names), wanted.routes, "--route"))
        .then(pl.lit("other routes")),
    )


def chosen_by_type(trips: pl.DataFrame, wanted: RouteFilter) -> pl.DataFrame:
    """Leave out the trips of other types, and name each trip's `mode`. A trip's own type overrides its route's."""
    is_read = pl.col("left_out").is_null()
    trips = trips.with_columns(pl.when(is_read).then("trip_route_type"))
    own = pl.col("trip_route_type").cast(pl.Int64, strict=False)
    trips = typed(trips, "trips.txt", "a route type", own, required=False)
    code = pl.coalesce("trip_route_type", "route_type")
    basic = pl.when(code < 100).then(code).otherwise((code // 100).replace_strict(BASIC_TYPE_OF_HUNDREDS, default=-1))
    types, name = list(wanted.route_types or RAIL_TYPES), basic.replace_strict(TYPE_NAMES, default="other")
    trips = trips.with_columns(
        pl.col("left_out").fill_null(
            pl.when(~(code.is_in(types) | basic.is_in(types))).then(pl.format("{} (route type {})", name, code))
        ),
        mode=pl.when(code.is_in([*TYPE_NAMES, *GENERAL_TYPES])).then(name).otherwise(pl.format("{}_{}", name, code)),
    )
    if trips.height and trips["left_out"].null_count() == 0:
        reasons = ", ".join(trips["left_out"].unique().sort())
        message = f"No {'chosen' if wanted.route_types else 'rail'} route is left to import. Left out: {reasons}."
        raise InputError([problem("routes.txt", message, "Choose with --route-type, --agency and --route.")])
    return trips.drop("trip_route_type", "route_type")


def _with_agencies(routes: pl.DataFrame, feed: Feed) -> pl.DataFrame:
    """A feed with one agency need not give its id."""
    agencies = feed.read("agency.txt", (), ("agency_id", "agency_name", "agency_timezone")).drop("source_row")
    agencies = agencies.unique("agency_id", keep="first", maintain_order=True).rename({"agency_timezone": "time_zone"})
    if agencies.height == 1:
        return routes.drop("agency_id").join(agencies, how="cross")
    first_zone = next(iter(agencies["time_zone"].drop_nulls()), "UTC")
    routes = routes.join(agencies, "agency_id", "left", maintain_order="left")
    return routes.with_columns(pl.col("time_zone").fill_null(first_zone))


def _named(routes: pl.DataFrame, columns: Sequence[str], names: Sequence[str], option: str) -> pl.Expr:
    """Whether a route has one of the names in one of the columns; true for all if there are no names."""
    known = list(dict.fromkeys(name for column in columns for name in routes[column].drop_nulls()))
    for name in names:
        if name.strip().lower() not in map(str.lower, known):
            listed = ", ".join(known[:MOST_NAMES_LISTED]) + ", …" * (len(known) > MOST_NAMES_LISTED)
            remedy = f"Did you mean {meant}?" if (meant := nearest(name, known)) else f"Use one of: {listed}."
            raise InputError([problem(option, "The feed has no such id or name.", remedy, value=name)])
    is_named = pl.col(columns).str.to_lowercase().is_in([name.strip().lower() for name in names]).fill_null(False)
    return pl.any_horizontal(is_named) if names else pl.lit(True)
