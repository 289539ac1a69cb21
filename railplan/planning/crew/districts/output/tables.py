"""The plan tables of the crews: writing them, and reading a district's rosters back."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import NamedTuple

import polars as pl

from railplan.core.settings.crew import CrewSettings
from railplan.planning.crew.districts.rules.district import Activity, Crew, District, Position, Rosters
from railplan.planning.crew.districts.search.solve import DistrictSolution

_RELEASE = version("railplan")  # a later release may read the rules differently
_TEXT, _WHOLE = pl.String, pl.Int64
_ENDS = {"origin": _TEXT, "destination": _TEXT}
_SCHEMAS: dict[str, dict[str, type[pl.DataType]]] = {
    "crew_legs": {"leg_id": _WHOLE, "movement_id": _WHOLE, "district_id": _TEXT, **_ENDS}
    | dict.fromkeys(("departure_minute", "arrival_minute"), _WHOLE),
    "crew_activities": {"crew_id": _TEXT, "seq": _WHOLE, "kind": _TEXT, "leg_id": _WHOLE, **_ENDS}
    | dict.fromkeys(("start_minute", "end_minute", "delay_minutes"), _WHOLE),
    "crew_starts": {"crew_id": _TEXT, "pool_id": _TEXT, "station_id": _TEXT}
    | dict.fromkeys(("released_minute", "last_duty_minutes", "consecutive_days", "month_duty_minutes"), _WHOLE),
    "crew_solutions": {"district_id": _TEXT, "crew_cost": pl.Float64, "lower_bound": pl.Float64}
    | {"cut_short": pl.Boolean, "reused": pl.Boolean, "content_hash": _TEXT},
}


class DistrictPlan(NamedTuple):
    """A district with its crews, and its plan."""

    district: District
    solution: DistrictSolution
    content_hash: str
    reused: bool = False


def content_hash(district: District, settings: CrewSettings) -> str:
    """A digest of all that a district's plan depends on. The movements' numbers are not part of it."""
    return hashlib.sha256(repr((_RELEASE, district, settings)).encode()).hexdigest()


def write_tables(
    outcomes: Sequence[DistrictPlan], movement_ids: Sequence[Sequence[int]], settings: CrewSettings
) -> dict[str, pl.DataFrame]:
    """A district's legs are numbered in one block, in its own order, which `EarlierPlan` relies on."""
    rows: dict[str, list[tuple[object, ...]]] = {name: [] for name in _SCHEMAS}
    for (district, solution, digest, reused), movements in zip(outcomes, movement_ids, strict=True):
        name, first_leg_id = district.district_id, len(rows["crew_legs"]) + 1
        for leg_id, (leg, movement_id) in enumerate(zip(district.legs, movements, strict=True), first_leg_id):
            departure = leg.call_minute + settings.duty_before_minutes
            arrival = leg.call_minute + leg.minutes - settings.duty_after_minutes
            rows["crew_legs"].append((leg_id, movement_id, name, leg.origin, leg.destination, departure, arrival))
        for crew_id, pool_id, at in district.crews:
            history = (at.duty_minutes, at.consecutive_days, at.totals.service_minutes)
            rows["crew_starts"].append((crew_id, pool_id, at.station, at.released_minute, *history))
            for seq, work in enumerate(solution.rosters[crew_id], 1):
                if work.leg is None:
                    rows["crew_activities"].append((crew_id, seq, "taxi", None, *work[1:], 0))
                else:
                    delay = work.start_minute - district.legs[work.leg].call_minute
                    rows["crew_activities"].append((crew_id, seq, "train", first_leg_id + work.leg, *work[1:], delay))
        rows["crew_solutions"].append((name, solution.cost, solution.lower_bound, solution.cut_short, reused, digest))
    return {name: pl.DataFrame(rows[name], schema=schema, orient="row") for name, schema in _SCHEMAS.items()}


class EarlierPlan:
    """The districts of an earlier version, found by their content."""

    def __init__(self, tables: Mapping[str, pl.DataFrame]) -> None:
        frames = {
            name: tables[name].select(*schema) if _SCHEMAS.keys() <= tables.keys() else pl.DataFrame(schema=schema)
            for name, schema in _SCHEMAS.items()
        }
        self._solutions = {row["content_hash"]: row for row in frames["crew_solutions"].iter_rows(named=True)}
        self._first_leg_id = dict(frames["crew_legs"].group_by("district_id").agg(pl.col("leg_id").min()).rows())
        self._crews: dict[str, list[Crew]] = defaultdict(list)
        for crew_id, pool_id, station, released, duty, days, minutes in sorted(frames["crew_starts"].rows()):
            self._crews[pool_id].append(
                Crew(crew_id, pool_id, Position.at_start(station, released, duty, days, minutes))
            )
        self._activities: dict[str, list[Activity]] = defaultdict(list)
        for crew_id, _, _, *activity, _ in frames["crew_activities"].sort("crew_id", "seq").iter_rows():
            self._activities[crew_id].append(Activity(*activity))

    def find(self, district: District, digest: str) -> DistrictPlan | None:
        """The earlier plan of a district with the same content, if there is one."""
        if (row := self._solutions.get(digest)) is None:
            return None
        crews = tuple(crew for pool in district.pools for crew in self._crews[pool.pool_id])
        first = self._first_leg_id.get(district.district_id, 0)
        rosters: Rosters = {
            crew.crew_id: [
                work if work.leg is None else work._replace(leg=work.leg - first)
                for work in self._activities[crew.crew_id]
            ]
            for crew in crews
        }
        solution = DistrictSolution(rosters, row["crew_cost"], row["lower_bound"], row["cut_short"])
        return DistrictPlan(replace(district, crews=crews), solution, digest, reused=True)
