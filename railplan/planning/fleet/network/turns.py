"""Turns from one arrival to one departure, for the rules that tie units together and that a ring cannot state."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from railplan.planning.railway.movement import Movement
from railplan.planning.railway.railway import Railway, Station


class Turn(NamedTuple):
    """Units go from one movement to the other, ready `wait_minutes` early, after a stay of `stay_minutes`.

    A turn that `binds` keeps them together: a formation that cannot split, or the consist that is to work the train.
    """

    arrival: int
    departure: int
    wait_minutes: int
    stay_minutes: int
    binds: bool


def turns_of(railway: Railway, movements: Sequence[Movement], multiple: Collection[int]) -> Iterator[Turn]:
    """`multiple` are the movements that several units may have to work."""
    arrivals, overlaps = defaultdict(list), stop_overlap_minutes(movements)
    for index, movement in enumerate(movements):
        arrivals[movement.service.destination].append(index)
    for index, movement in enumerate(movements):
        station = railway.stations[movement.service.origin]
        kinds = (
            [True] if not station.can_split or (index in multiple and not railway.settings.routes_single_units) else []
        )
        if station.can_split and stops_while_coupling(railway, movement, overlaps[station.station_id]):
            kinds.append(False)
        for arrival in arrivals[station.station_id] if kinds else ():
            for wait, stay in _waits(railway, station, movements[arrival], movement):
                yield from (Turn(arrival, index, wait, stay, binds) for binds in kinds)


def stop_overlap_minutes(movements: Collection[Movement]) -> dict[str, int]:
    """How long a stop at each station may run into the coupling, whichever movement leaves next."""
    couplings = defaultdict(list)
    for movement in movements:
        couplings[movement.service.origin].append(movement.departure_minute - movement.needed_minute)
    return defaultdict(int, {station_id: min(minutes) for station_id, minutes in couplings.items()})


def stops_while_coupling(railway: Railway, movement: Movement, overlap_minutes: int) -> bool:
    """Whether the movement's coupling leaves more time for a stop than the station's rings allow for."""
    is_longer = movement.departure_minute - movement.needed_minute > overlap_minutes
    return is_longer and bool(railway.stations[movement.service.origin].slow_stop_minutes(railway.upkeeps))


def _waits(railway: Railway, station: Station, arrival: Movement, departure: Movement) -> list[tuple[int, int]]:
    """The shortest wait and stay, and the shortest that leave time for each slow stop."""
    cycle = railway.cycle
    wait = cycle.wait(arrival.ready_minute, departure.needed_minute)
    handling = arrival.ready_minute - arrival.arrival_minute + departure.departure_minute - departure.needed_minute
    stays = (0, *station.slow_stop_minutes(railway.upkeeps))
    waits = {least + cycle.wait(least, wait) for least in (max(0, stay - handling) for stay in stays)}
    return [(wait, wait + handling) for wait in sorted(waits)]
