"""What can be known to stand in the way of a crew plan before any solving."""

from collections.abc import Iterator, Sequence

import polars as pl

from railplan.core.errors import Cause, InputError, NoPlanError, Problem
from railplan.core.extract import Extract
from railplan.planning.crew.districts.inputs.from_extract import read_pools
from railplan.planning.crew.districts.inputs.legs import LegCutter, Piece
from railplan.planning.crew.districts.rules import statute
from railplan.planning.crew.districts.rules.district import TaxiLink
from railplan.planning.crew.districts.rules.taxi_links import TaxiNetwork

_Journey = tuple[str | None, str, str, int, int | None]
"""The train (None for a light move), origin, destination, running minutes and, if known, departure of a movement."""

_NAMES_SHOWN = 5


def check_crew_inputs(extract: Extract) -> tuple[str, ...]:
    """Raise on crew tables that contradict each other and on trains that no crew can work.

    A light move that no crew can work only gives a warning, because the plan may never use it.
    """
    if not extract.has("crew_pools"):
        return ()
    if problems := list(_misplaced(extract)):
        raise InputError(problems)
    checker = _JourneyChecker(extract)
    if causes := checker.causes(_trains_at_their_quickest(extract)):
        raise NoPlanError(causes, proved=True)
    no_train, no_departure = pl.lit(None).alias("train_id"), pl.lit(None).alias("departure")
    offers = extract["light_moves"].select(no_train, "origin", "destination", "duration_minutes", no_departure)
    causes = checker.causes(offers.rows() if extract.has("light_moves") else [])
    return tuple(f"If it is used, there will be no crew plan: {cause}" for cause in causes[:_NAMES_SHOWN])


def check_movements(extract: Extract, movements: pl.DataFrame) -> tuple[str, ...]:
    """Raise on movements that no crew can work, and warn of those that lie outside the districts."""
    if problems := list(_misplaced(extract)):
        raise InputError(problems)
    minutes = pl.col("arrival_minute") - pl.col("departure_minute")
    trips = movements.select("train_id", "origin", "destination", minutes.alias("minutes"), "departure_minute").rows()
    checker = _JourneyChecker(extract)
    if causes := checker.causes(trips):
        # Another fleet plan might do without this light move, or run this train at another time.
        proved = movements_are_given(extract) or bool(checker.causes(_trains_at_their_quickest(extract)))
        raise NoPlanError(causes, proved)
    if not (outside := list(dict.fromkeys(checker.skipped))):
        return ()
    return (f"No chain of crew districts covers {_some(outside)}, so no crew is planned there.",)


def movements_are_given(extract: Extract) -> bool:
    """Whether every plan of this extract has the same movements, so that what is proved for them holds for all."""
    windows = extract["trains"].select(
        pl.col("earlier_minutes", "later_minutes").fill_null(extract.settings.retiming.window_minutes).sum()
    )
    return not extract.has("fleet") or not (extract.has("light_moves") or any(windows.row(0)))


def _trains_at_their_quickest(extract: Extract) -> list[_Journey]:
    retimed = extract["running_times"].group_by("train_id").agg(quickest=pl.col("duration_minutes").min())
    trains = extract["trains"].join(retimed, on="train_id", how="left", maintain_order="left")
    minutes = pl.min_horizontal("duration_minutes", "quickest")
    return trains.select("train_id", "origin", "destination", minutes, pl.lit(None).alias("departure")).rows()


class _JourneyChecker:
    def __init__(self, extract: Extract) -> None:
        self._settings, self._cutter, self._pools = extract.settings.crew, LegCutter(extract), read_pools(extract)
        self._manned = set(extract["crews"]["pool_id"]) or set(extract["crew_pools"]["pool_id"])
        self._cycle, self._horizon_minute = extract.settings.cycle, extract.settings.crew_horizon_minutes
        snapshot = self._settings.snapshot_minute
        self._first_departure = 0 if snapshot is None else max(0, snapshot + self._settings.duty_before_minutes)
        self._crews_every_leg = self._horizon_minute - self._first_departure >= self._cycle.minutes
        self.skipped: list[str] = []

    def _needs_a_crew(self, departure_minute: int | None, piece: Piece) -> bool:
        """Whether the piece is sure to leave within the time that is planned."""
        if self._crews_every_leg or departure_minute is None:
            return self._crews_every_leg
        wait = self._cycle.wait(self._first_departure, departure_minute + piece.departure_offset)
        return self._first_departure + wait < self._horizon_minute

    def causes(self, trips: Sequence[_Journey]) -> list[Cause]:
        """One cause for each fault of a trip, and one for each district that lacks the crews for some."""
        causes: list[Cause] = []
        unmanned: dict[tuple[str, tuple[str, ...]], list[str]] = {}
        if self._crews_every_leg:
            trips = list(dict.fromkeys((*trip[:4], None) for trip in trips))
        for train_id, origin, destination, minutes, departure in trips:
            culprit = train_id or f"{origin} to {destination}"
            name = f"train {train_id}" if train_id else f"the light move from {origin} to {destination}"
            pieces = self._cutter.cut(train_id, origin, destination, minutes)
            if not pieces and (train_id is None or self._settings.skip_trains_outside_districts):
                self.skipped.append(name)
            elif not pieces:
                causes.append(_outside_districts(culprit, name, origin, destination))
            for piece in pieces:
                if piece.district_id is None:
                    causes.append(_between_districts(culprit, name, piece))
                    continue
                if piece.arrival_offset < piece.departure_offset:
                    causes.append(_backwards(culprit, name, piece))
                    continue
                if not self._needs_a_crew(departure, piece):
                    continue
                duty = self._settings.duty_before_minutes + self._settings.duty_after_minutes
                duty += piece.arrival_offset - piece.departure_offset
                pools = self._pools[piece.district_id]
                allowed = [pool for pool in pools if not piece.reserved_for or pool.pool_id in piece.reserved_for]
                able = tuple(pool.pool_id for pool in allowed if duty <= pool.max_duty_minutes)
                if allowed and not able:
                    causes.append(_too_long(culprit, name, piece, duty, max(pool.max_duty_minutes for pool in allowed)))
                elif self._manned.isdisjoint(able):
                    unmanned.setdefault((piece.district_id, able), []).append(name)
        causes += [_no_crews(district, pools, names) for (district, pools), names in unmanned.items()]
        return list(dict.fromkeys(causes))


def _outside_districts(culprit: str, name: str, origin: str, destination: str) -> Cause:
    return Cause(
        "outside_districts",
        (culprit,),
        f"No chain of crew districts takes {name} from {origin} to {destination}.",
        "Add the missing terminals to crew_districts, list its crew changes in train_stops, or set "
        "crew.skip_trains_outside_districts to leave it without a crew.",
    )


def _between_districts(culprit: str, name: str, piece: Piece) -> Cause:
    return Cause(
        "outside_districts",
        (culprit,),
        f"No crew district joins {piece.origin} and {piece.destination}, between which {name} has no crew change.",
        "Add that pair to crew_districts, or list the terminals between them in train_stops.",
    )


def _backwards(culprit: str, name: str, piece: Piece) -> Cause:
    return Cause(
        "stops_out_of_order",
        (culprit,),
        f"By its stops, {name} reaches {piece.destination} before it leaves {piece.origin}.",
        "Correct its offsets in train_stops, or its running time.",
    )


def _too_long(culprit: str, name: str, piece: Piece, duty: int, limit: int) -> Cause:
    raising = f", or raise max_duty_minutes to {duty}" if duty <= statute.MAX_DUTY_MINUTES else ""
    return Cause(
        "leg_too_long",
        (culprit, str(piece.district_id)),
        f"From {piece.origin} to {piece.destination}, {name} needs {duty} minutes of duty, and no pool that may work "
        f"it in district {piece.district_id} allows more than {limit}.",
        f"Add a crew terminal on the way, or shorten the run by {duty - limit} minutes{raising}.",
    )


def _no_crews(district_id: str, pools: tuple[str, ...], names: list[str]) -> Cause:
    where = f"pool {' or '.join(pools)}" if pools else "a new pool for it in crew_pools"
    return Cause(
        "too_few_crews",
        (district_id, *pools),
        f"District {district_id} has too few crews: none can work {_some(list(dict.fromkeys(names)))}.",
        f"Add at least 1 crew to {where}; pool sizing shows how many keep the trains on time.",
    )


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


def _misplaced(extract: Extract) -> Iterator[Problem]:
    """Districts that fall apart, and homes and crews that are not at a terminal of their district."""
    links: dict[str, list[TaxiLink]] = {}
    for row in extract["crew_districts"].iter_rows(named=True):
        links.setdefault(row["district_id"], []).append(
            TaxiLink(row["station_a"], row["station_b"], row["taxi_minutes"])
        )
    maps = {district_id: TaxiNetwork(rows) for district_id, rows in links.items()}
    for row in extract["crew_districts"].iter_rows(named=True):
        first = links[row["district_id"]][0].station_a
        if maps[row["district_id"]].route(row["station_a"], first) is None:
            message = f"No taxi link of district {row['district_id']} leads from this terminal to {first}."
            remedy = "Add a row that joins them, or make them two districts."
            yield Problem("crew_districts", message, remedy, row["source_row"], "station_a", row["station_a"])

    crews = extract["crews"].join(extract["crew_pools"].select("pool_id", "district_id"), on="pool_id")
    for table, rows, column in (("crew_pools", extract["crew_pools"], "home_station"), ("crews", crews, "station_id")):
        for source_row, district_id, station in sorted(rows.select("source_row", "district_id", column).rows()):
            if station not in (terminals := maps[district_id].terminals):
                message = f"This is not a terminal of district {district_id}."
                yield Problem(table, message, f"Use one of {_some(sorted(terminals))}.", source_row, column, station)
