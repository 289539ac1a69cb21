"""The rules that rotations break, and the marks that would keep the next assignment from breaking them."""

import itertools
from collections.abc import Iterator, Sequence

from railplan.core.errors import Cause
from railplan.planning.fleet.network.feedback import Mark, lane_of
from railplan.planning.fleet.routing.routed import Routed
from railplan.planning.fleet.routing.stays import limited_stays, overflows
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Run
from railplan.planning.railway.schedule import Schedule

MOST_MARKS_AROUND_A_ROTATION = 50


def faults_of(schedule: Schedule, routeds: Sequence[Routed]) -> list[Cause]:
    return [
        *_range_faults(schedule, routeds),
        *_fleet_faults(schedule),
        *_capacity_faults(schedule, routeds),
        *_formation_faults(schedule),
    ]


def marks_of(schedule: Schedule, routed: Routed) -> Iterator[Mark]:
    """The way along each stretch that is too long."""
    for upkeep, stretch, has_stop in routed.long_stretches():
        trips, used = routed.commodity.legs.trip[stretch].tolist(), 0.0
        for trip in trips if has_stop else itertools.islice(itertools.cycle(trips), MOST_MARKS_AROUND_A_ROTATION):
            lane = lane_of(schedule.trips[trip].movement.service)
            if 0 < used <= routed.commodity.consist.ranges[upkeep]:
                yield Mark(upkeep, lane, used)
            used += lane.distance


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
    for station_id, limit, _, amount in overflows(schedule.railway, limited_stays(schedule, routeds)):
        message = f"The nearest plan that was found has {limit.stock.in_words(amount)} at {station_id}"
        if limit.stock.is_away:
            yield Cause("home", (station_id,), f"{message} at night.", "That plan would do if it were a home depot.")
        else:
            remedy = f"That plan would do with a max_{limit.stock.measure} of {amount:g}."
            yield Cause("capacity", (station_id,), f"{message}, which holds {limit.most:g}.", remedy)


def _formation_faults(schedule: Schedule) -> Iterator[Cause]:
    """Units that have to stay together on a light move may leave no way to share them among listed formations."""
    for trip in schedule.trips if schedule.railway.lists_formations else ():
        if (formation := Consist.coupled(trip.consists)) not in schedule.railway.listed_consists:
            ends = (trip.movement.service.origin, trip.movement.service.destination)
            message = f"The nearest plan that was found moves {formation} from {ends[0]} to {ends[1]}."
            yield Cause("formation", ends, message, "That plan would do if the table consists listed it.")


def order_faults(runs: Sequence[Run]) -> Iterator[Cause]:
    for train_id in dict.fromkeys(train_id for train_id, _ in runs):
        message = (
            f"The nearest plan that was found takes a unit from the middle of the train that starts as {train_id}."
        )
        yield Cause("order", (train_id,), message, "Clear coupling_end on its way, or raise its max_units.")
