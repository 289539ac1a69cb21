"""Causes that show in the map of lanes, before anything is solved: no way back, and no fuel or service in reach."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from railplan.core.errors import Cause
from railplan.planning.fleet.network.consists import may_ride
from railplan.planning.railway.consist import UPKEEP, Consist, Upkeep
from railplan.planning.railway.railway import Railway, Service, Train
from railplan.planning.railway.reach import RANGE_TOLERANCE, Reach

MOST_SITES_TRIED = 60


def one_way_trains(railway: Railway) -> Iterator[Cause]:
    """Trains after which no chain of trains and light moves leads back."""
    number = {station_id: index for index, station_id in enumerate(railway.stations)}
    ends = np.array([(number[s.origin], number[s.destination]) for s in _services(railway)])
    _, part = connected_components(
        csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(number),) * 2), connection="strong"
    )
    by_lane: dict[tuple[int, int], list[Train]] = {}
    for train in railway.trains.values():
        start, end = part[number[train.origin]], part[number[train.destination]]
        if start != end:
            by_lane.setdefault((start, end), []).append(train)
    for trains in by_lane.values():
        train, names = trains[0], ", ".join(train.train_id for train in trains)
        yield Cause(
            "balance",
            (train.destination, train.origin),
            f"Units reach {train.destination} on {names}, but nothing takes them back toward {train.origin}.",
            f"Add a light move from {train.destination} to {train.origin}.",
        )


def out_of_reach(railway: Railway, candidates: Mapping[str, Sequence[Consist]]) -> Iterator[Cause]:
    """Trains that no string can cover with any of their consists, and the one new facility that would cure most."""
    for upkeep in UPKEEP:
        consists = {consist for choice in candidates.values() for consist in choice}
        if all(consist.ranges[upkeep] == math.inf for consist in consists):
            continue
        misses = _misses(railway, upkeep, candidates)
        if not misses:
            continue
        ends = Counter(end for key in misses for end in (railway.trains[key].origin, railway.trains[key].destination))
        ends.update(s.origin for s in _services(railway) if s.destination in ends)
        sites = [key for key, _ in ends.most_common() if upkeep not in railway.stations[key].stop_minutes][
            :MOST_SITES_TRIED
        ]
        missing = {key: candidates[key] for key in misses}
        left = {site: _misses(railway, upkeep, missing, site) for site in sites}
        best = min(left, key=lambda site: len(left[site]), default=None)
        for train_id, miss in misses.items():
            if miss == math.inf:
                message = f"Units on train {train_id} never meet a station with {upkeep}."
                remedy = f"Offer {upkeep} on their way, or add light moves to a station that has it."
            else:
                excess = f"{miss:,.0f} {railway.settings.distance_unit} beyond the {upkeep} range"
                message = f"Train {train_id} lies {excess}, on the shortest way between stations with {upkeep}."
                remedy = f"Raise the {upkeep} range by {math.ceil(miss):,}."
            if best is not None and train_id not in left[best]:
                cured = f"{len(misses) - len(left[best])} of the {len(misses)} trains that are out of reach"
                yield Cause("range", (train_id, best), message, f"Offer {upkeep} at {best}, which cures {cured}.")
            else:
                yield Cause("range", (train_id,), message, remedy)


def _services(railway: Railway) -> list[Service]:
    return [*railway.trains.values(), *railway.light_moves]


def _misses(
    railway: Railway, upkeep: Upkeep, candidates: Mapping[str, Sequence[Consist]], *new_sites: str
) -> dict[str, float]:
    """By how far each train that is out of reach misses, with the consist that comes nearest."""
    reaches: dict[Consist, Reach] = {}

    def miss(train: Train, consist: Consist) -> float:
        if consist.size > 1:
            return max(miss(train, single) for single in consist.singles)
        if consist.ranges[upkeep] == math.inf:
            return 0
        if consist not in reaches:
            reaches[consist] = Reach(
                railway, upkeep, (s for s in _services(railway) if may_ride(s, consist)), new_sites
            )
        return reaches[consist].stretch([train]) - consist.ranges[upkeep]

    nearest = {key: min(miss(railway.trains[key], consist) for consist in choice) for key, choice in candidates.items()}
    return {key: distance for key, distance in nearest.items() if distance > RANGE_TOLERANCE}
