"""Which unit stays on a through train, and where each is in the train."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Run
from railplan.planning.railway.order import Member, orders_in
from railplan.planning.railway.schedule import Connection, Schedule, Seat
from railplan.planning.railway.through import Link, through_trains

Aboard = tuple[Consist, Seat]
"""One commodity on one trip."""


class Coupled(NamedTuple):
    """A whole consist that has been through an odd number of reversals `is_turned`."""

    commodity: Consist
    seat: Seat
    is_turned: bool


def through_connections(schedule: Schedule, loads: Sequence[Sequence[Consist]]) -> Iterator[Connection]:
    """Those of the units that stay on, chosen so that the trains can have an order."""
    through, by_unit = through_trains(schedule.railway), schedule.railway.routes_single_units
    trip_of = {trip.movement.run: index for index, trip in enumerate(schedule.trips)} if through.links else {}
    staying = {
        link: Consist.coupled(consists).singles if by_unit else Counter(consists)
        for link in through.links
        for consists in [schedule.staying.get(link, ())]
    }
    members: dict[Run, dict[Member[Consist], Seat]] = {}
    for journey in through.journeys:
        carried = {run: Counter(loads[trip_of[run]]) for run in journey}
        orders = orders_in(through, journey, carried, staying)
        for run in journey:
            order = orders[run] if orders else list(map(Member, carried[run].elements()))
            members[run] = dict(zip(order, _seats(trip_of[run], [member.label for member in order]), strict=True))
    leaving, arriving = ({run: dict(seats) for run, seats in members.items()} for _ in range(2))
    for link in sorted(through.links, key=lambda link: not link.keeps_order):
        arrived, onward = arriving[link.arrival], leaving[link.departure]
        for commodity in staying[link].elements():
            here, there = ([member for member in side if member.label == commodity] for side in (arrived, onward))
            kept = [member for member in here if member in onward and link.keeps_order]
            one, other = (kept[0], kept[0]) if kept else (here[0], there[0])
            yield Connection(commodity, arrived.pop(one), onward.pop(other), link=link)


def train_orders(schedule: Schedule, loads: Sequence[Sequence[Consist]]) -> tuple[list[list[Coupled]], list[Run]]:
    """Each trip's commodities from the front, by the schedule's connections, and the journeys that have no order."""
    through = through_trains(schedule.railway)
    aboard = [list(zip(load, _seats(trip, load), strict=True)) for trip, load in enumerate(loads)]
    orders = [[Coupled(*each, False) for each in trip] for trip in aboard]
    onward = {(c.commodity, c.arrival): c for c in schedule.connections if c.link and c.link.keeps_order}
    brought = {(connection.commodity, connection.departure) for connection in onward.values()}
    trip_of = {trip.movement.run: index for index, trip in enumerate(schedule.trips)}
    faulty = []
    for journey in through.journeys:
        boarding = (each for run in journey for each in aboard[trip_of[run]] if each not in brought)
        if (ordered := _ordered(schedule, journey, list(boarding), onward)) is None:
            faulty.append(journey[0])
        for run, order in (ordered or {}).items():
            orders[trip_of[run]] = order
    return orders, faulty


def _ordered(
    schedule: Schedule, journey: Sequence[Run], boarding: Sequence[Aboard], onward: Mapping[Aboard, Connection]
) -> dict[Run, list[Coupled]] | None:
    """Units that board and leave together are interchangeable, so their label is the runs that they are on."""
    alike: dict[tuple[Run, ...], list[dict[Run, Coupled]]] = defaultdict(list)
    loads: dict[Run, Counter[tuple[Run, ...]]] = defaultdict(Counter)
    staying: dict[Link, Counter[tuple[Run, ...]]] = defaultdict(Counter)
    for commodity, seat in boarding:
        first, links, is_turned = schedule.trips[seat.trip].movement.run, [], False
        assert first
        places = {first: Coupled(commodity, seat, is_turned)}
        while (connection := onward.get((commodity, seat))) and connection.link:
            seat, is_turned = connection.departure, is_turned ^ connection.link.reverses
            places[connection.link.departure] = Coupled(commodity, seat, is_turned)
            links.append(connection.link)
        alike[label := tuple(places)].append(places)
        for counts in (*(loads[run] for run in label), *(staying[link] for link in links)):
            counts[label] += 1
    if (orders := orders_in(through_trains(schedule.railway), journey, loads, staying)) is None:
        return None
    members = dict.fromkeys(member for run in journey for member in orders[run])
    units = {member: alike[member.label].pop(0) for member in members}
    return {run: [units[member][run] for member in order] for run, order in orders.items()}


def _seats(trip: int, commodities: Sequence[Consist]) -> list[Seat]:
    return [Seat(trip, commodities[:at].count(commodity)) for at, commodity in enumerate(commodities)]
