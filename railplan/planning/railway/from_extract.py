"""Turns an extract's tables into a `Railway`. Everything is sorted, so that no plan depends on file order."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from railplan.core.clock import MINUTES_PER_DAY, MINUTES_PER_HOUR
from railplan.core.extract import Extract
from railplan.planning.railway.consist import UPKEEP, Consist, UnitType
from railplan.planning.railway.daily import MEASURES, Capacity, RunningTime, Stock
from railplan.planning.railway.railway import Continuation, LightMove, Railway, Station, Train, Transfer
from railplan.planning.railway.view import user_rows_of

Row = Mapping[str, Any]


def railway_of(extract: Extract) -> Railway:
    """The extract's stations, trains and fleet as plain objects."""
    fleet = {row["type_id"]: _unit_type(extract, row) for row in _rows(extract, "fleet", "type_id")}
    station_rows = {row["station_id"]: row for row in _rows(extract, "stations", "station_id")}
    capacities, running_times = _capacities(extract, fleet), _running_times(extract)
    longest_light = extract.settings.assignment.max_light_distance

    def ends(row: Row) -> list[Row]:
        return [station_rows[row["origin"]], station_rows[row["destination"]]]

    return Railway(
        settings=extract.settings,
        stations={key: _station(row, capacities[key]) for key, row in station_rows.items()},
        trains={
            row["train_id"]: _train(extract, row, ends(row), fleet, running_times[row["train_id"]])
            for row in _rows(extract, "trains", "train_id")
        },
        fleet=fleet,
        listed_consists=_listed_consists(extract, fleet),
        light_moves=tuple(
            _light_move(extract, row, ends(row), fleet)
            for row in _rows(extract, "light_moves", "origin", "destination", "departure", "duration_minutes")
            if longest_light is None or row["distance"] <= longest_light
        ),
        transfers=tuple(_build(Transfer, row) for row in _rows(extract, "transfers", "from_train", "to_train")),
        user_rows=user_rows_of(extract),
        continuations=tuple(
            _build(Continuation, row) for row in _rows(extract, "continuations", "from_train", "to_train")
        ),
    )


def _rows(extract: Extract, table: str, *order: str) -> list[dict[str, Any]]:
    return extract[table].sort(order, maintain_order=True).to_dicts()


def _build(kind: type[Any], row: Row, **derived: Any) -> Any:
    """A dataclass whose fields come from the columns of the same name, unless they are given."""
    copied = {field.name: row[field.name] for field in fields(kind) if field.name in row}
    return kind(**(copied | derived))


def _running_times(extract: Extract) -> dict[str, tuple[RunningTime, ...]]:
    spans: dict[str, tuple[RunningTime, ...]] = defaultdict(tuple)
    for row in _rows(extract, "running_times", "from_time"):
        spans[row["train_id"]] += (RunningTime(row["from_time"], row["to_time"], row["duration_minutes"]),)
    return spans


def _capacities(extract: Extract, fleet: Mapping[str, UnitType]) -> dict[str, tuple[Capacity, ...]]:
    """A station also has no room, for one minute each night, for the types whose home depots are elsewhere."""
    capacities: dict[str, tuple[Capacity, ...]] = defaultdict(tuple)
    for row in _rows(extract, "station_capacity", "from_time"):
        for measure in MEASURES:
            if (most := row[f"max_{measure}"]) is not None:
                stock = Stock(measure, tuple(sorted(row["types"])))
                capacities[row["station_id"]] += (Capacity(row["from_time"], row["to_time"], stock, most),)
    night = extract.settings.assignment.night_hour * MINUTES_PER_HOUR
    for station_id in extract["stations"]["station_id"]:
        if away := tuple(key for key, unit in fleet.items() if not unit.may_spend_night_at(station_id)):
            capacities[station_id] += (Capacity(night, night + 1, Stock("units", away, is_away=True), 0),)
    return capacities


def _unit_type(extract: Extract, row: Row) -> UnitType:
    overrides = extract.settings.routing
    ranges = {kind: getattr(overrides, f"{kind}_range") or row[f"{kind}_range"] or math.inf for kind in UPKEEP}
    unit: UnitType = _build(UnitType, row, ranges=ranges, home_depots=frozenset(row["home_depots"]))
    return unit


def _station(row: Row, capacity: tuple[Capacity, ...]) -> Station:
    station: Station = _build(
        Station,
        row,
        connection_minutes=row["min_connection_minutes"],
        stop_minutes={kind: row[f"{kind}_minutes"] for kind in UPKEEP if row[kind]},
        is_foreign=row["foreign_railroad"] is not None,
        capacity=capacity,
        coupling_end=row["coupling_end"] and row["coupling_end"].lower(),
    )
    return station


def _train(
    extract: Extract, row: Row, ends: list[Row], fleet: Mapping[str, UnitType], running_times: tuple[RunningTime, ...]
) -> Train:
    window = extract.settings.retiming.window_minutes
    arrival = row["departure"] + row["duration_minutes"]
    shortage_rate = extract.settings.assignment.shortage_cost_per_seat_distance
    barred = {type_id for place in (row, *ends) for type_id in place["prohibited_types"]}
    if row["cab_signal"]:
        barred |= {type_id for type_id, unit in fleet.items() if not unit.cab_signal}
    train: Train = _build(
        Train,
        row,
        days=tuple(sorted(row["days"])),
        max_units=row["max_units"] or extract.settings.assignment.max_units,
        barred_types=frozenset(barred),
        allowed_types=frozenset(row["allowed_types"] or fleet),
        less_preferred_types=frozenset(
            type_id
            for place in (row, *ends)
            for type_id in (*place["less_preferred_types"], *_all_but(place["preferred_types"], fleet))
        ),
        earlier_minutes=window if row["earlier_minutes"] is None else row["earlier_minutes"],
        later_minutes=window if row["later_minutes"] is None else row["later_minutes"],
        earliest_arrival=_nearest(row["earliest_arrival"], arrival),
        latest_arrival=_nearest(row["latest_arrival"], arrival),
        running_times=running_times,
        cost_per_standing=shortage_rate and shortage_rate * (row["distance"] or 1),
    )
    return train


def _light_move(extract: Extract, row: Row, ends: list[Row], fleet: Mapping[str, UnitType]) -> LightMove:
    prohibited = {type_id for station in ends for type_id in station["prohibited_types"]}
    move: LightMove = _build(
        LightMove,
        row,
        days=tuple(sorted(row["days"])),
        max_units=row["max_units"] or extract.settings.assignment.max_units,
        barred_types=frozenset(prohibited | _all_but(row["allowed_types"], fleet)),
    )
    return move


def _all_but(listed: list[str], fleet: Mapping[str, UnitType]) -> set[str]:
    """The types that a list leaves out. A blank list leaves out none."""
    return set(fleet) - set(listed) if listed else set()


def _nearest(minute_of_day: int | None, minute: int) -> int | None:
    """The time of day, on the day that puts it nearest to `minute`."""
    if minute_of_day is None:
        return None
    half_day = MINUTES_PER_DAY // 2
    return minute + (minute_of_day - minute + half_day) % MINUTES_PER_DAY - half_day


def _listed_consists(extract: Extract, fleet: Mapping[str, UnitType]) -> tuple[Consist, ...]:
    units: dict[str, list[UnitType]] = defaultdict(list)
    for row in extract["consists"].iter_rows(named=True):
        units[row["consist_id"]] += [fleet[row["type_id"]]] * row["units"]
    return tuple(sorted({Consist.of(group) for group in units.values()}))
