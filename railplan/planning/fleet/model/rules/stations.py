"""Rules at stations: room to stand (García-Sánchez and Ortega-Mier), and foreign railroads (Vaidyanathan, 3.4.3)."""

from collections import defaultdict

from railplan.core.clock import clock_text
from railplan.core.errors import Cause
from railplan.planning.fleet.model.side_rule import side_rule
from railplan.planning.fleet.model.variables import Broken, Variables
from railplan.planning.fleet.network.network import Node
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.railway import Station
from railplan.planning.solver.statement import Terms, ones, times


@side_rule(applies=lambda problem: any(station.capacity for station in problem.railway.stations.values()))
def station_capacity(model: Variables) -> None:
    """stock[k] = stock[k − 1] + arrivals − departures, and stock[k] ≤ capacity while a limit is in force."""
    for station in model.problem.railway.stations.values():
        if station.capacity:
            _limit_stock(model, station)


@side_rule(applies=lambda problem: any(station.is_foreign for station in problem.railway.stations.values()))
def foreign_power(model: Variables) -> None:
    """A type rides idle to a foreign railroad or from it, never both, so that it is no short cut.

    Σ idle arrivals ≤ M × receives;  Σ idle departures ≤ M × (1 − receives).
    """
    problem, stations = model.problem, model.problem.railway.stations
    arriving: dict[tuple[str, str], Terms] = defaultdict(list)
    leaving: dict[tuple[str, str], Terms] = defaultdict(list)
    riding = [(ride.movement, ride.commodity, rides) for ride, rides in zip(problem.rides, model.rides, strict=True)]
    riding += [(m, whole.without(part), v) for (m, whole, part), v in zip(problem.options, model.works, strict=True)]
    for movement, consist, variable in riding:
        service = problem.movements[movement].service
        for idle, station in ((arriving, service.destination), (leaving, service.origin)):
            for type_id, units in consist.counts.items() if stations[station].is_foreign else ():
                idle[station, type_id].append((units, variable))
    for station, type_id in sorted(arriving.keys() & leaving.keys()):
        # Idle units only make up for what the trains' active units leave unbalanced.
        ends = ((t, end) for t in problem.railway.trains.values() for end in (t.origin, t.destination))
        most = sum(train.max_units * len(train.days) for train, end in ends if end == station)
        about = (station, type_id)
        receives = model.variable("receives", 1, about=about)
        excess = (-1, model.breach("foreign", station, type_id, explain=_short_cut))
        model.at_most("foreign_power", [*arriving[station, type_id], (-most, receives), excess], 0, about)
        model.at_most("foreign_power", [*leaving[station, type_id], (most, receives), excess], most, about)


def _short_cut(broken: Broken) -> Cause:
    station_id, type_id = broken.culprits
    message = f"{type_id} would have to ride idle both to {station_id} and from it, as a short cut."
    return Cause("foreign", broken.culprits, message, "Add a light move that avoids the foreign railroad.")


def waiting_at_cycle_end(model: Variables, station_id: str) -> dict[Consist, Terms]:
    """How many of each commodity are on the ground at a station as the cycle ends."""
    return {
        commodity: [
            (arc.laps, stands)
            for arc, stands in zip(network.ground, model.stands[commodity], strict=True)
            if arc.laps and network.nodes[arc.tail].station == station_id
        ]
        for commodity, network in model.problem.networks.items()
    }


def _limit_stock(model: Variables, station: Station) -> None:
    """Movements with leeway count as arriving as late and leaving as early as they can, which can undercut nought."""
    cycle, movements = model.problem.railway.cycle, model.problem.movements
    waiting = waiting_at_cycle_end(model, station.station_id)
    stock = [term for commodity, terms in waiting.items() for term in times(commodity.size, terms)]
    starts = (day + span.from_minute for span in station.capacity for day in cycle.midnights)
    changes: dict[int, Terms] = defaultdict(list, {minute: [] for minute in starts})
    for index, movement in enumerate(movements):
        # Units that are being uncoupled or coupled as the cycle ends take room too.
        if movement.service.destination == station.station_id:
            arrival = movement.arrival_minute + movement.leeway_minutes
            changes[cycle.position(arrival)] += model.units(index)
            stock += times(cycle.laps(arrival, movement.ready_minute), model.units(index))
        if movement.service.origin == station.station_id:
            departure = movement.departure_minute - movement.leeway_minutes
            changes[cycle.position(departure)] += times(-1, model.units(index))
            stock += times(cycle.laps(movement.needed_minute, departure), model.units(index))
    spans = [(span, clock_text(span.from_minute), clock_text(span.to_minute)) for span in station.capacity]
    excesses = [
        (span, model.breach("capacity", station.station_id, *clocks, weight=2, explain=_overfull))
        for span, *clocks in spans
    ]
    has_leeway = any(movement.leeway_minutes for movement in movements)
    for minute in sorted(changes):
        about = Node(station.station_id, minute)
        standing = ones([model.variable("stock", model.plenty, integer=False, about=about)])
        standing += [(-1, model.variable("undercut", model.plenty, integer=False, about=about))] if has_leeway else []
        model.equal("stock_follows", [*stock, *changes[minute], *times(-1, standing)], 0, about)
        stock = standing
        for span, excess in excesses:
            if minute in span:
                model.at_most("station_capacity", [*stock, (-1, excess)], span.value, about)


def _overfull(broken: Broken) -> Cause:
    station_id, start, end = broken.culprits
    spans = broken.schedule.railway.stations[station_id].capacity
    room = min(
        span.value for span in spans if (clock_text(span.from_minute), clock_text(span.to_minute)) == (start, end)
    )
    needed, when = room + broken.amount, "" if start == end else f" between {start} and {end}"
    message = f"{needed} units have to stand at {station_id}{when}, where there is room for {room}."
    return Cause("capacity", (station_id,), message, f"Raise its max_units to {needed}, or add a light move from it.")
