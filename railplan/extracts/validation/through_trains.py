"""What is wrong, or probably not meant, in the continuations and the settings that go with them."""

from collections.abc import Iterator

import polars as pl

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.extract import Extract
from railplan.extracts.validation.fault import Doubt, Fault, doubt_about, faults_in

# Beyond this, the second train leaves nearer before the first one's arrival than after it.
LONGEST_LIKELY_STOP_MINUTES = MINUTES_PER_DAY // 2


def through_faults(extract: Extract) -> Iterator[Fault]:
    known = extract["stations"]["station_id"].implode()
    ends = pl.col("destination"), pl.col("origin")
    apart = _with_stations(extract).filter(ends[0] != ends[1], *(end.is_in(known) for end in ends))
    yield from faults_in(
        "continuations",
        "to_train",
        apart,
        "This train starts at {origin}, but {from_train} ends at {destination}.",
        "Name a train that starts at {destination}, or remove the row.",
    )


def through_doubts(extract: Extract) -> Iterator[Doubt]:
    """For an extract without faults."""
    yield from _unused_terms(extract)
    if extract.has("continuations"):
        links = _links(extract)
        yield from _unlikely_stops(extract, links)
        if extract.has("fleet") and not extract.settings.assignment.split_consists:
            yield from _whole_consists(extract, links)


def _with_stations(extract: Extract) -> pl.DataFrame:
    trains = extract["trains"].unique("train_id", keep="first")
    return (
        extract["continuations"]
        .join(trains.select("destination", from_train="train_id"), "from_train")
        .join(trains.select("origin", to_train="train_id"), "to_train")
    )


def _links(extract: Extract) -> pl.DataFrame:
    """One row for each continuation and run that it ties, at the timetable's times."""
    start, end = pl.col("from_time"), pl.col("to_time")
    timed = (
        extract["running_times"]
        .join(extract["trains"].select("train_id", "departure"), "train_id")
        .filter((pl.col("departure") - start) % MINUTES_PER_DAY <= (end - start - 1) % MINUTES_PER_DAY)
        .select("train_id", timed="duration_minutes")
    )
    leaves = (pl.col("days") - 1) * MINUTES_PER_DAY + pl.col("departure")
    runs = (
        extract["trains"]
        .join(timed, "train_id", "left")
        .explode("days")
        .select("train_id", leaves=leaves, arrives=leaves + pl.coalesce("timed", "duration_minutes"))
    )
    return (
        extract["continuations"]
        .join(runs.select("arrives", from_train="train_id"), "from_train")
        .join(runs.select("leaves", to_train="train_id"), "to_train")
        .with_columns(stop=(pl.col("leaves") - pl.col("arrives")) % extract.settings.cycle_minutes)
        .filter(pl.col("stop") < MINUTES_PER_DAY)
    )


def _unused_terms(extract: Extract) -> Iterator[Doubt]:
    stops = _with_stations(extract).select(station_id="origin")
    yield from doubt_about(
        "stations",
        extract["stations"].drop_nulls("coupling_end").join(stops, "station_id", "anti"),
        "No train continues at {station_id}, so its coupling_end has no effect.",
        "List its through trains in continuations, or leave the cell blank.",
    )
    if extract.settings.assignment.change_cost and not extract.has("continuations"):
        yield Doubt(None, "No train continues, so assignment.change_cost has no effect. Add a continuations table.")
    if extract.settings.assignment.shortage_cost_per_seat_distance and not extract["fleet"]["seats"].sum():
        yield Doubt(None, "No type has seats, so every passenger will stand. Give seats in the fleet.")


def _unlikely_stops(extract: Extract, links: pl.DataFrame) -> Iterator[Doubt]:
    yield from doubt_about(
        "continuations",
        extract["continuations"].join(links, "source_row", "anti"),
        "{to_train} never leaves within 24 hours after {from_train} arrives, so the row has no effect.",
        "Check the days of both trains.",
    )
    yield from doubt_about(
        "continuations",
        links.filter(pl.col("stop") > LONGEST_LIKELY_STOP_MINUTES).with_columns(
            hours=pl.col("stop") // 60, minutes=pl.col("stop") % 60
        ),
        "{from_train} stops for {hours}:{minutes:02} hours before it goes on as {to_train}, so the two probably miss "
        "each other.",
        "Check that the one arrives before the other leaves.",
    )


def _whole_consists(extract: Extract, links: pl.DataFrame) -> Iterator[Doubt]:
    remedy = "Set assignment.split_consists = true to allow it."
    yield from doubt_about(
        "continuations",
        links.filter(pl.len().over("to_train", "leaves") > 1),
        "{to_train} is joined from several trains, but consists stay whole, so only one portion can work it.",
        remedy,
    )
    needs = _fewest_units(extract)
    yield from doubt_about(
        "continuations",
        links.join(needs.select(from_train="train_id", before="units"), "from_train")
        .join(needs.select(to_train="train_id", after="units"), "to_train")
        .filter(pl.col("after") > pl.col("before"), pl.len().over("to_train", "leaves") == 1),
        "{to_train} needs more units than {from_train}, but consists stay whole, so no working unit can be added at "
        "the stop.",
        remedy,
    )


def _fewest_units(extract: Extract) -> pl.DataFrame:
    """What each train needs if it gets the fleet's best type for each demand."""
    fleet = extract["fleet"]
    demands = {"seats": "passengers", "seats_first": "passengers_first", "tonnage_rating": "tonnage"}
    needs = [(pl.col(demand) / best).ceil() for supply, demand in demands.items() if (best := fleet[supply].max())]
    return extract["trains"].select("train_id", units=pl.max_horizontal("min_units", *needs))
