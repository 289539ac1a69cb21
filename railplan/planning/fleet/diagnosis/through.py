"""Causes that show in a through train, before anything is solved."""

from collections.abc import Iterator, Sequence
from itertools import product, starmap

from railplan.core.errors import Cause
from railplan.planning.fleet.network.consists import may_ride
from railplan.planning.railway.consist import Consist, UnitType
from railplan.planning.railway.movement import Movement, train_movement
from railplan.planning.railway.railway import Railway, Train
from railplan.planning.railway.through import Link, through_trains
from railplan.planning.railway.windows import shift_spans


def impossible_continuations(railway: Railway) -> list[Cause]:
    return list(
        dict.fromkeys((*_without_a_common_type(railway), *_too_many_portions(railway), *_too_short_stops(railway)))
    )


def broken_stops(railway: Railway, runs: Sequence[Movement]) -> list[Cause]:
    """The through trains whose stops are not kept at these times."""
    timed, causes = {run.run: run for run in runs}, {}
    for link, least_minutes, _ in through_trains(railway).broken_spacings(runs):
        (first, second), minutes = link.trains, link.stop_minutes(timed[link.arrival], timed[link.departure])
        if 0 <= minutes < least_minutes == link.min_stop_minutes:
            causes[link.trains] = _too_short(link, minutes)
        else:
            message = f"Trains {first} and {second} shift so far that other runs would continue as each other."
            remedy = "Correct their departures, or widen their arrival times."
            causes[link.trains] = Cause("through", link.trains, message, remedy)
    return list(causes.values())


def _too_short_stops(railway: Railway) -> Iterator[Cause]:
    """Those that are too short even with the first train at its earliest and the second at its latest."""
    for link in (link for link in through_trains(railway).links if link.min_stop_minutes):
        arrivals, departures = (
            [train_movement(railway, train, day, shift) for span in shift_spans(train) for shift in span]
            for train, day in ((railway.trains[key], day) for key, day in (link.arrival, link.departure))
        )
        if (longest := max(starmap(link.stop_minutes, product(arrivals, departures)))) < link.min_stop_minutes:
            yield _too_short(link, max(0, longest))


def _too_short(link: Link, minutes: int) -> Cause:
    first, second = link.trains
    message = f"Train {first} continues as {second} after {minutes} minutes, and must stop for {link.min_stop_minutes}."
    return Cause(
        "through", link.trains, message, f"Lower min_stop_minutes to {minutes}, or let the trains shift further."
    )


def _without_a_common_type(railway: Railway) -> Iterator[Cause]:
    for pair in dict.fromkeys(link.trains for link in through_trains(railway).links):
        if not any(all(_has_place(railway.trains[key], unit) for key in pair) for unit in railway.fleet.values()):
            message = f"No type may be on both {pair[0]} and {pair[1]}, so no unit can stay on."
            remedy = "Allow one type on both, make room for an idle unit with max_units, or remove the continuation."
            yield Cause("through", pair, message, remedy)


def _has_place(train: Train, unit: UnitType) -> bool:
    works_or_rides = unit.type_id in train.allowed_types or train.max_units > train.min_units
    return works_or_rides and may_ride(train, Consist((unit,)))


def _too_many_portions(railway: Railway) -> Iterator[Cause]:
    through = through_trains(railway)
    for verb, by_run in (("splits into", through.onward), ("is joined from", through.inward)):
        for (train_id, _), links in by_run.items():
            station = railway.stations[railway.trains[links[0].departure[0]].origin]
            fact, most = f"Train {train_id} {verb} {len(links)} portions", railway.trains[train_id].max_units
            if len(links) > most:
                remedy = f"Raise its max_units to {len(links)}."
                yield Cause("through", (train_id,), f"{fact}, and its max_units is {most}.", remedy)
            if len(links) > 1 and not station.can_split:
                message = f"{fact} at {station.station_id}, where trains cannot be re-formed."
                yield Cause(
                    "reforming", (station.station_id,), message, f"Set can_split to true at {station.station_id}."
                )
