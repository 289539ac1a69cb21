"""Rows of station_capacity that limit nothing, or less than they seem to."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from railplan.core.extract import Extract
from railplan.extracts.validation.fault import Doubt, Fault, doubt_about, faults_in

LIMITS = ("max_units", "max_cars", "max_length_metres")
# The column of the fleet that each limit adds up.
SIZES = {"max_cars": "cars", "max_length_metres": "length_metres"}


def depot_faults(extract: Extract) -> Iterator[Fault]:
    unlimited = extract["station_capacity"].filter(pl.all_horizontal(pl.col(LIMITS).is_null()))
    remedy = "Give max_units, max_cars or max_length_metres, or remove the row."
    for fault in faults_in("station_capacity", "max_units", unlimited, "This row has no limit.", remedy):
        yield replace(fault, follows_from=LIMITS)
    for limit, size in SIZES.items():
        yield from faults_in(
            "station_capacity",
            limit,
            _with_unsized_types(extract, limit).filter("all_unsized"),
            f"No type that this row counts has {size}, so the limit would never apply.",
            f"Give {size} in the fleet for {{unsized}}, or use max_units.",
        )


def depot_doubts(extract: Extract) -> Iterator[Doubt]:
    """Only a warning, since a locomotive among railcars rightly has no cars."""
    for limit, size in SIZES.items():
        yield from doubt_about(
            "station_capacity",
            _with_unsized_types(extract, limit),
            f"Types without {size} take no room under {limit}: {{unsized}}.",
            f"Give their {size} in the fleet, or name the counted types in types.",
        )


def _with_unsized_types(extract: Extract, limit: str) -> pl.DataFrame:
    """The rows with this limit that count a type of size 0."""
    is_unsized = pl.col("size").eq_missing(0)
    return (
        extract["station_capacity"]
        .drop_nulls(limit)
        .join(extract["fleet"].select("type_id", size=SIZES[limit]), how="cross")
        .filter((pl.col("types").list.len() == 0) | pl.col("types").list.contains(pl.col("type_id")))
        .group_by("source_row", limit)
        .agg(unsized=pl.col("type_id").filter(is_unsized).sort().str.join(", "), all_unsized=is_unsized.all())
        .filter(pl.col("unsized") != "")
    )
