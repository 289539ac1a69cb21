"""The rules that rotations break, and the marks that would keep the next assignment from breaking them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from railplan.core.errors import Cause
from railplan.planning.fleet.network.feedback import Mark, lane_of
from railplan.planning.fleet.routing.connections import stays_of
from railplan.planning.fleet.routing.routed import Routed
from railplan.planning.railway.railway import DailySpan, Railway
from railplan.planning.railway.schedule import Schedule

MOST_MARKS_AROUND_A_ROTATION = 50


class Stay(NamedTuple):
    """So many units stand at a station from one trip's arrival to another's departure."""

    arrival: int
    departure: int
    start_minute: int
    minutes: int
    units: int


class Overflow(NamedTuple):
    """The minute of the cycle at which a station is furthest over the limit of a span, and its units then."""

    station_id: str
    span: DailySpan
    minute: int
    units: int


def faults_of(schedule: Schedule, routeds: Sequence[Routed]) -> list[Cause]:
    return [*_range_faults(schedule, routeds), *_fleet_faults(schedule), *_capacity_faults(schedule, routeds)]


def marks_of(schedule: Schedule, routed: Routed) -> Iterator[Mark]:
    """The way along each stretch that is too long."""
    for upkeep, stretch, has_stop in routed.long_stretches():
        trips, used = routed.commodity.legs.trip[stretch].tolist(), 0.0
        for trip in trips if has_stop else itertools.islice(itertools.cycle(trips), MOST_MARKS_AROUND_A_ROTATION):
            lane = lane_of(schedule.trips[trip].movement.service)
            if 0 < used <= routed.commodity.consist.ranges[upkeep]:
                yield Mark(upkeep, lane, used)
            used += lane.distance


def limited_stays(schedule: Schedule, routeds: Sequence[Routed]) -> dict[str, list[Stay]]:
    """The stays at each station that has a capacity."""
    stays: dict[str, list[Stay]] = {key: [] for key, station in schedule.railway.stations.items() if station.capacity}
    for routed in routeds if stays else ():
        legs, connections = routed.commodity.legs, routed.connections
        columns = (legs.trip, legs.trip[connections.successor], stays_of(legs, connections))
        for arrival, departure, minutes in np.transpose(columns).tolist():
            movement = schedule.trips[arrival].movement
            if movement.service.destination in stays:
                stay = Stay(arrival, departure, movement.arrival_minute, minutes, routed.commodity.consist.size)
                stays[movement.service.destination].append(stay)
    return stays


def overflows(railway: Railway, stays: dict[str, list[Stay]]) -> Iterator[Overflow]:
    cycle = railway.cycle
    for station_id, its_stays in stays.items():
        units: Any = np.zeros(cycle.minutes, dtype=int)
        for stay in its_stays:
            np.add.at(units, cycle.position(stay.start_minute + np.arange(stay.minutes)), stay.units)
        for span in railway.stations[station_id].capacity:
            minute = next((int(at) for at in np.argsort(-units, kind="stable") if at in span), 0)
            if units[minute] > span.value:
                yield Overflow(station_id, span, minute, int(units[minute]))


def _range_faults(schedule: Schedule, routeds: Sequence[Routed]) -> Iterator[Cause]:
    for routed in routeds:
        consist, legs = routed.commodity.consist, routed.commodity.legs
        for upkeep, stretch, has_stop in routed.long_stretches():
            movements = [schedule.trips[trip].movement for trip in legs.trip[stretch]]
            trains = tuple(dict.fromkeys(movement.run[0] for movement in movements if movement.run))
            passed = dict.fromkeys(movement.service.destination for movement in movements[: -1 if has_stop else None])
            distance = f"runs {legs.distance[stretch].sum():,.0f} of its {consist.ranges[upkeep]:,.0f} range without"
            message = (
                f"On {', '.join(trains) or 'light moves'}, {consist} {distance if has_stop else 'never gets'} {upkeep}."
            )
            if sites := [key for key in passed if upkeep not in schedule.railway.stations[key].stop_minutes]:
                remedy = f"Offer {upkeep} at {' or '.join(sites)}, or a light move from there to a station that has it."
            else:
                remedy = (
                    f"Shorten {upkeep}_minutes at {' or '.join(passed)}." if passed else f"Raise the {upkeep} range."
                )
            yield Cause("range", trains, message, remedy)


def _fleet_faults(schedule: Schedule) -> Iterator[Cause]:
    for type_id, units in schedule.units_by_type.items():
        count = schedule.railway.fleet[type_id].count
        if count is not None and units > count:
            message = (
                f"With its stops, the nearest plan that was found uses {units} {type_id}, and the fleet has {count}."
            )
            yield Cause("fleet", (type_id,), message, "That is no proof that the fleet is too small.")


def _capacity_faults(schedule: Schedule, routeds: Sequence[Routed]) -> Iterator[Cause]:
    """Units that stay longer for their stops can overfill a station."""
    for station_id, span, _, units in overflows(schedule.railway, limited_stays(schedule, routeds)):
        message = f"The nearest plan that was found has {units} units at {station_id}, which holds {span.value}."
        yield Cause("capacity", (station_id,), message, f"That plan would do with a max_units of {units}.")
