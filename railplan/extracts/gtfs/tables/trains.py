"""Merges the runs that differ only in their day into trains, and their links into continuations."""

from collections import defaultdict

import polars as pl

from railplan.extracts.gtfs.feed.stations import plain_text

ALIKE = ("departure", "duration_minutes", "pattern", "route_id", "trip_headsign", "type_id", "units")


def with_train_ids(runs: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """Each run's `train_id`: the feed's train number, or the route and the time."""
    runs = runs.sort("run").with_columns(twin=pl.int_range(pl.len()).over(*ALIKE, "day"))
    alike = dict(runs.select("run", pl.col("run").first().over(*ALIKE, "twin").alias("first")).rows())
    runs = runs.with_columns(train=pl.col("run").replace_strict(_linked_alike(alike, links), return_dtype=pl.Int64))
    clock = (pl.col("departure") // 60 * 100 + pl.col("departure") % 60).cast(pl.String).str.zfill(4)
    number, route = plain_text(pl.col("trip_short_name")), plain_text(pl.col("route_name")).fill_null("train")
    trains = runs.unique("train", keep="first", maintain_order=True).with_columns(number=number)
    is_own_number = pl.col("number").is_not_null() & pl.col("number").is_unique()
    name = pl.when(is_own_number).then("number").otherwise(pl.format("{}@{}", pl.coalesce("number", route), clock))
    trains = trains.with_columns(train_id=name)
    while trains["train_id"].is_duplicated().any():
        place = pl.int_range(1, pl.len() + 1).over("train_id")
        trains = trains.with_columns(
            pl.when(place == 1).then("train_id").otherwise(pl.format("{}#{}", "train_id", place))
        )
    return runs.join(trains.select("train", "train_id"), "train", maintain_order="left")


def _linked_alike(trains: dict[int, int], links: pl.DataFrame) -> dict[int, int]:
    """Split each run's train until all its runs come from the same trains and go on as the same trains.

    A continuation ties every run of a train, so only then does it say just what the feed says.
    """
    neighbours = defaultdict(list)
    for run, onward in links.select("from_run", "to_run").rows():
        neighbours[run].append(("to", onward))
        neighbours[onward].append(("from", run))
    members = defaultdict(list)
    for run, train in trains.items():
        members[train].append(run)
    unsettled = {trains[run] for run in neighbours}
    while unsettled:
        parts = defaultdict(list)
        for run in members.pop(unsettled.pop()):
            parts[frozenset((way, trains[other]) for way, other in neighbours[run])].append(run)
        for part in parts.values():
            members[part[0]] = part
            trains.update(dict.fromkeys(part, part[0]))
        if len(parts) > 1:
            unsettled.update(trains[other] for part in parts.values() for run in part for _, other in neighbours[run])
    return trains


def trains_table(runs: pl.DataFrame) -> pl.DataFrame:
    trains = runs.group_by("train_id").agg(
        pl.col("origin", "destination", "departure", "duration_minutes", "distance", "type_id").first(),
        pl.col("route_id", "route_name").first(),
        headsign=pl.col("trip_headsign").first(),
        days=pl.col("day").sort(),
        min_units=pl.col("units").first(),
        max_units=pl.col("units").first(),
    )
    types = runs["type_id"].unique().sort().to_list()
    others = {own: [other for other in types if other != own] for own in types}
    trains = trains.with_columns(
        *(plain_text(pl.col(label)) for label in ("route_id", "route_name", "headsign")),
        prohibited_types=pl.col("type_id").replace_strict(others, return_dtype=pl.List(pl.String)),
    )
    return trains.drop("type_id").sort("departure", "train_id")


def with_trains(links: pl.DataFrame, runs: pl.DataFrame) -> pl.DataFrame:
    """The links with the train and day on each side."""
    links = links.join(runs.select(from_run="run", from_train="train_id", from_day="day"), "from_run")
    links = links.join(runs.select(to_run="run", to_train="train_id", to_day="day"), "to_run")
    return links.sort("from_run", "to_run")


def continuations_table(links: pl.DataFrame) -> pl.DataFrame:
    rows = links.select("from_train", "to_train", "reverses", min_stop_minutes="stop_minutes")
    return rows.unique(["from_train", "to_train"], keep="first", maintain_order=True)
