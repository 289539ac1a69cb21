"""Rules at stations: room to stand (García-Sánchez and Ortega-Mier), and foreign railroads (Vaidyanathan, 3.4.3)."""

from collections import defaultdict

from railplan.core.clock import MINUTES_PER_DAY, clock_text
from railplan.planning.fleet.model.variables import Variables
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.railway import Station
from railplan.planning.solver.statement import Terms, times


def station_capacity(model: Variables) -> None:
    """stock[k] = stock[k − 1] + arrivals − departures, and stock[k] ≤ capacity while a limit is in force."""
    for station in model.problem.railway.stations.values():
        if station.capacity:
            _limit_stock(model, station)


def foreign_power(model: Variables) -> None:
    """A type rides idle to a foreign railroad or from it, never both, so that it is no short cut.

    Σ idle arrivals ≤ M × receives;  Σ idle departures ≤ M × (1 − receives).
    """
    problem, stations = model.problem, model.problem.railway.stations
    arriving: dict[tuple[str, str], Terms] = defaultdict(list)
    leaving: dict[tuple[str, str], Terms] = defaultdict(list)
    for ride, rides in zip(problem.rides, model.rides, strict=True):
        service = problem.movements[ride.movement].service
        for idle, station in ((arriving, service.destination), (leaving, service.origin)):
            for type_id, units in ride.commodity.counts.items() if stations[station].is_foreign else ():
                idle[station, type_id].append((units, rides))
    for station, type_id in sorted(arriving.keys() & leaving.keys()):
        # Idle units only make up for what the trains' active units leave unbalanced.
        ends = ((t, end) for t in problem.railway.trains.values() for end in (t.origin, t.destination))
        most = sum(train.max_units * len(train.days) for train, end in ends if end == station)
        receives, excess = model.variable("receives", 1), (-1, model.breach("foreign", station, type_id))
        model.at_most("foreign_power", [*arriving[station, type_id], (-most, receives), excess], 0)
        model.at_most("foreign_power", [*leaving[station, type_id], (most, receives), excess], most)


def waiting_at_cycle_end(model: Variables, station_id: str) -> dict[Consist, Terms]:
    """How many of each commodity are on the ground at a station as the cycle ends."""
    return {
        commodity: [
            (1, stands)
            for arc, stands in zip(network.ground, model.stands[commodity], strict=True)
            if arc.laps and network.nodes[arc.tail].station == station_id
        ]
        for commodity, network in model.problem.networks.items()
    }


def _limit_stock(model: Variables, station: Station) -> None:
    cycle = model.problem.railway.cycle_minutes
    waiting = waiting_at_cycle_end(model, station.station_id)
    stock = [term for commodity, terms in waiting.items() for term in times(commodity.size, terms)]
    starts = (day + span.from_minute for span in station.capacity for day in range(0, cycle, MINUTES_PER_DAY))
    changes: dict[int, Terms] = defaultdict(list, {minute: [] for minute in starts})
    for index, movement in enumerate(model.problem.movements):
        # Units that are being uncoupled or coupled as the cycle ends take room too.
        if movement.service.destination == station.station_id:
            changes[movement.arrival_minute % cycle] += model.units(index)
            stock += times(movement.ready_minute // cycle - movement.arrival_minute // cycle, model.units(index))
        if movement.service.origin == station.station_id:
            changes[movement.departure_minute % cycle] += times(-1, model.units(index))
            stock += times(movement.departure_minute // cycle - movement.needed_minute // cycle, model.units(index))
    spans = [(span, clock_text(span.from_minute), clock_text(span.to_minute)) for span in station.capacity]
    excesses = [(span, model.breach("capacity", station.station_id, *clocks, weight=2)) for span, *clocks in spans]
    for minute in sorted(changes):
        standing = model.variable("stock", model.plenty, integer=False)
        model.equal("stock_follows", [*stock, *changes[minute], (-1, standing)], 0)
        stock = [(1, standing)]
        for span, excess in excesses:
            if minute in span:
                model.at_most("station_capacity", [*stock, (-1, excess)], span.value)
