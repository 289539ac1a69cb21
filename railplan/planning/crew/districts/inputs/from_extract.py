"""Turning an extract and its movements into one problem for each district."""

from collections import defaultdict
from typing import Any, NamedTuple

import polars as pl

from railplan.core.clock import MINUTES_PER_DAY, MINUTES_PER_HOUR
from railplan.core.extract import Extract
from railplan.core.settings import Settings
from railplan.planning.crew.districts.inputs.legs import LegCutter
from railplan.planning.crew.districts.rules import statute
from railplan.planning.crew.districts.rules.district import (
    NEVER,
    Crew,
    District,
    DistrictTerms,
    Leg,
    Pool,
    Position,
    TaxiLink,
)


class Districts(NamedTuple):
    """The problems by order of id, and for each the movement that each of its legs is part of."""

    problems: list[District]
    movement_ids: list[list[int]]


def read_districts(extract: Extract, movements: pl.DataFrame) -> Districts:
    terms = _terms(extract.settings)
    links: dict[str, list[TaxiLink]] = defaultdict(list)
    for row in extract["crew_districts"].iter_rows(named=True):
        links[row["district_id"]].append(TaxiLink(row["station_a"], row["station_b"], row["taxi_minutes"]))
    pools = read_pools(extract)
    crews: dict[str, list[Crew]] = defaultdict(list)
    for row in extract["crews"].sort("crew_id").iter_rows(named=True):
        crews[row["pool_id"]].append(_crew(row))
    legs = _legs(extract, movements, terms)

    districts = Districts([], [])
    for name in sorted(links):
        in_order = sorted(legs[name], key=lambda pair: (pair[0].call_minute, pair))
        members = tuple(crew for pool in pools[name] for crew in crews[pool.pool_id])
        work = tuple(leg for leg, _ in in_order)
        districts.problems.append(District(name, tuple(links[name]), tuple(pools[name]), members, work, terms))
        districts.movement_ids.append([movement_id for _, movement_id in in_order])
    return districts


def read_pools(extract: Extract) -> defaultdict[str, list[Pool]]:
    """The pools of each district."""
    pools = defaultdict(list)
    for row in extract["crew_pools"].sort("pool_id").iter_rows(named=True):
        pools[row["district_id"]].append(_pool(row, statutory=extract.settings.crew.rules != "pool"))
    return pools


def _terms(settings: Settings) -> DistrictTerms:
    crew = settings.crew
    return DistrictTerms(
        first_minute=_or(crew.snapshot_minute, -NEVER),
        horizon_minute=settings.crew_horizon_minutes,
        delay_cost_per_minute=crew.delay_cost_per_hour / MINUTES_PER_HOUR,
        statutory=crew.rules != "pool",
        start_date=settings.start_date,
        seed=settings.seed,
    )


def _pool(row: dict[str, Any], statutory: bool) -> Pool:
    least_rest = statute.REST_MINUTES if statutory else 0
    return Pool(
        pool_id=row["pool_id"],
        home=row["home_station"],
        fifo=row["fifo"],
        wage_per_minute=row["wage_per_hour"] / MINUTES_PER_HOUR,
        taxi_cost_per_minute=row["deadhead_cost_per_hour"] / MINUTES_PER_HOUR,
        detention_cost_per_minute=row["detention_cost_per_hour"] / MINUTES_PER_HOUR,
        detention_after_minutes=_or(row["detention_after_minutes"], NEVER),
        max_duty_minutes=min(row["max_duty_minutes"], statute.MAX_DUTY_MINUTES if statutory else NEVER),
        home_rest_minutes=max(row["home_rest_minutes"], least_rest),
        long_home_rest_minutes=max(_or(row["home_rest_after_long_duty_minutes"], row["home_rest_minutes"]), least_rest),
        long_duty_minutes=_or(row["long_duty_minutes"], NEVER),
        away_rest_minutes=max(row["away_rest_minutes"], least_rest),
        guarantee_per_minute=row["guarantee_per_month"] / (statute.UNDATED_MONTH_DAYS * MINUTES_PER_DAY),
    )


def _crew(row: dict[str, Any]) -> Crew:
    columns = ("station_id", "released_minute", "last_duty_minutes", "consecutive_days", "month_duty_minutes")
    return Crew(row["crew_id"], row["pool_id"], Position.at_start(*(row[column] for column in columns)))


def _legs(extract: Extract, movements: pl.DataFrame, terms: DistrictTerms) -> dict[str | None, list[tuple[Leg, int]]]:
    """Each district's legs that depart within the horizon, with their movements."""
    cutter, cycle, crew = LegCutter(extract), extract.settings.cycle, extract.settings.crew
    legs = defaultdict(list)
    columns = ("movement_id", "train_id", "origin", "destination", "departure_minute", "arrival_minute")
    for movement_id, train_id, origin, destination, departure, arrival in movements.select(columns).iter_rows():
        for piece in cutter.cut(train_id, origin, destination, arrival - departure):
            running = piece.arrival_offset - piece.departure_offset
            minutes = crew.duty_before_minutes + running + crew.duty_after_minutes
            for leaves in cycle.occurrences(departure + piece.departure_offset, terms.horizon_minute):
                leg = Leg(
                    piece.origin, piece.destination, leaves - crew.duty_before_minutes, minutes, piece.reserved_for
                )
                if leg.call_minute >= terms.first_minute:
                    legs[piece.district_id].append((leg, movement_id))
    return legs


def _or(minutes: int | None, blank: int) -> int:
    return blank if minutes is None else minutes
