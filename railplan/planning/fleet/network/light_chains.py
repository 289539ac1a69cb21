"""Chains of any-time light moves, which the model treats as one move each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railplan.planning.railway.consist import UPKEEP
from railplan.planning.railway.railway import LightMove, Railway, Station


def quickest_chains(railway: Railway, moves: Sequence[LightMove]) -> list[LightMove]:
    """For each type and pair of stations, the quickest chain where it beats any single move; shortest first."""
    by_usable = {tuple(move for move in moves if type_id not in move.barred_types): None for type_id in railway.fleet}
    chains = {hops: None for usable in by_usable for hops in _quickest_hops(railway, usable)}
    return sorted((_chain(railway, hops) for hops in chains), key=lambda chain: chain.duration_minutes)


def facility_detours(railway: Railway, moves: Sequence[LightMove]) -> list[LightMove]:
    """Two moves by way of a station with fuel or service, from or to a station that lacks it."""
    needed = {upkeep for upkeep in UPKEEP for unit in railway.fleet.values() if unit.ranges[upkeep] < np.inf}
    leaving = defaultdict(list)
    for move in moves:
        leaving[move.origin].append(move)
    quickest: dict[object, LightMove] = {}
    for inward in moves:
        stop = railway.stations[inward.destination]
        offered = frozenset(needed & stop.stop_minutes.keys())
        for outward in leaving[stop.station_id] if offered and _can_pass(stop) else ():
            ends = (railway.stations[inward.origin], railway.stations[outward.destination])
            if any(offered - end.stop_minutes.keys() for end in ends):
                chain = _chain(railway, (inward, outward), stopping=True)
                key = (chain.origin, chain.destination, offered, chain.barred_types)
                if key not in quickest or chain.duration_minutes < quickest[key].duration_minutes:
                    quickest[key] = chain
    return sorted(quickest.values(), key=lambda chain: (chain.origin != chain.destination, chain.duration_minutes))


def stay_minutes(railway: Railway, chain: LightMove) -> list[int]:
    """How long a chain stays at the end of each hop."""
    stays = [railway.stations[hop.destination].connection_minutes for hop in chain.hops]
    stays[0] += chain.duration_minutes - sum(hop.duration_minutes for hop in chain.hops) - sum(stays[:-1])
    return stays


def _can_pass(station: Station) -> bool:
    """Stations with rules of their own must see every movement, so no chain hides a call there."""
    return station.can_split and not station.capacity and not station.is_foreign


def _quickest_hops(railway: Railway, moves: Sequence[LightMove]) -> Iterator[tuple[LightMove, ...]]:
    quickest: dict[tuple[int, int], LightMove] = {}
    names = sorted({station for move in moves for station in (move.origin, move.destination)})
    start = {name: index for index, name in enumerate(names)}
    # A station that cannot be passed is entered at a copy that has no way out.
    end = {name: index + len(names) * (not _can_pass(railway.stations[name])) for name, index in start.items()}
    for move in sorted(moves, key=lambda move: -move.duration_minutes):
        quickest[start[move.origin], end[move.destination]] = move
    if not quickest:
        return
    minutes = [
        m.duration_minutes + railway.stations[m.destination].connection_minutes + 0.01 for m in quickest.values()
    ]
    graph = csr_array((minutes, tuple(np.array(list(quickest), dtype=np.int32).T)), shape=(2 * len(names),) * 2)
    _, previous = dijkstra(graph, indices=range(len(names)), return_predecessors=True)
    for source, target in np.argwhere((previous >= 0) & (previous != np.arange(len(names))[:, None])).tolist():
        hops, at = [], target
        while at != source:
            hops.append(quickest[previous[source, at], at])
            at = previous[source, at]
        if hops[0].destination != hops[-1].origin:
            yield tuple(reversed(hops))


def _chain(railway: Railway, hops: tuple[LightMove, ...], stopping: bool = False) -> LightMove:
    calls = [railway.stations[hop.destination] for hop in hops[:-1]]
    stays = [max([call.connection_minutes, *(call.stop_minutes.values() if stopping else ())]) for call in calls]
    return LightMove(
        origin=hops[0].origin,
        destination=hops[-1].destination,
        duration_minutes=sum(hop.duration_minutes for hop in hops) + sum(stays),
        days=hops[0].days,
        distance=sum(hop.distance for hop in hops),
        max_units=min(hop.max_units for hop in hops),
        barred_types=frozenset().union(*(hop.barred_types for hop in hops)),
        departure=None,
        fixed_cost=sum(hop.fixed_cost for hop in hops),
        cost_per_unit=sum(hop.cost_per_unit for hop in hops),
        source_row=None,
        hops=hops,
    )
