"""Rules at stations: room to stand (García-Sánchez and Ortega-Mier), and foreign railroads (Vaidyanathan, 3.4.3)."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from railplan.core.clock import clock_text
from railplan.core.errors import Cause
from railplan.planning.fleet.model.side_rule import side_rule
from railplan.planning.fleet.model.variables import Broken, Variables
from railplan.planning.fleet.network.network import Node
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.daily import Capacity, Stock
from railplan.planning.railway.railway import Station
from railplan.planning.solver.statement import Terms, ones, times


@side_rule(applies=lambda problem: any(station.capacity for station in problem.railway.stations.values()))
def station_capacity(model: Variables) -> None:
    """stock[k] = stock[k − 1] + arrivals − departures, and stock[k] ≤ capacity while a limit is in force."""
    calls = defaultdict(list)
    for index, movement in enumerate(model.problem.movements):
        for station_id in {movement.service.origin, movement.service.destination}:
            calls[station_id].append(index)
    for station_id, station in model.problem.railway.stations.items():
        for stock in dict.fromkeys(capacity.stock for capacity in station.capacity) if calls[station_id] else ():
            _limit_stock(model, station, stock, calls[station_id])


@side_rule(applies=lambda problem: problem.railway.has_home_depots)
def time_away(model: Variables) -> None:
    """The last tie-break: units go home as early as they can, and come out as late. `station_capacity` has the rule."""
    for commodity, network in model.problem.networks.items():
        for arc, stands in zip(network.ground, model.stands[commodity], strict=True):
            away = sum(not unit.may_spend_night_at(network.nodes[arc.tail].station) for unit in commodity.units)
            model.measure("time_away", [(away * network.cycles(arc), stands)])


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


def waiting_at_cycle_end(model: Variables, station_id: str, on_platforms: bool) -> dict[Consist, Terms]:
    """How many of each commodity are on the ground at a station as the cycle ends."""
    return {
        commodity: [
            (arc.laps, model.stands[commodity][number])
            for number, arc in enumerate(network.ground)
            if arc.laps
            and network.nodes[arc.tail].station == station_id
            and (on_platforms or number not in network.platform_arcs)
        ]
        for commodity, network in model.problem.networks.items()
    }


def _limit_stock(model: Variables, station: Station, stock: Stock, calls: Sequence[int]) -> None:
    """Movements with leeway count as arriving as late and leaving as early as they can, which can undercut nought."""
    cycle, movements, station_id = model.problem.railway.cycle, model.problem.movements, station.station_id
    scale = max(stock.of(Consist((unit,))) for unit in model.problem.railway.fleet.values()) or 1
    waiting = waiting_at_cycle_end(model, station_id, on_platforms=not stock.is_away)
    level = [term for commodity, terms in waiting.items() for term in times(stock.of(commodity), terms)]
    limits = [capacity for capacity in station.capacity if capacity.stock == stock]
    starts = (day + capacity.from_minute for capacity in limits for day in cycle.midnights)
    changes: dict[int, Terms] = defaultdict(list, {minute: [] for minute in starts})
    for index in calls:
        # Units that are being uncoupled or coupled as the cycle ends take room too.
        movement = movements[index]
        if movement.service.destination == station_id:
            arrival, arriving = movement.arrival_minute + movement.leeway_minutes, _counted(model, stock, index, True)
            changes[cycle.position(arrival)] += arriving
            level += times(cycle.laps(arrival, movement.ready_minute), arriving)
        if movement.service.origin == station_id:
            departure, leaving = (
                movement.departure_minute - movement.leeway_minutes,
                _counted(model, stock, index, False),
            )
            changes[cycle.position(departure)] += times(-1, leaving)
            level += times(cycle.laps(movement.needed_minute, departure), leaving)
    excesses = {
        limit: model.breach("capacity", station_id, weight=2, explain=partial(_overfull, limit), scale=scale)
        for limit in limits
    }
    has_leeway, most = any(movements[index].leeway_minutes for index in calls), model.plenty * scale
    for minute in sorted(changes):
        level, about = level + changes[minute], Node(station_id, minute)
        if in_force := [limit for limit in limits if minute in limit]:
            standing = ones([model.variable("stock", most, integer=False, about=about)])
            standing += [(-1, model.variable("undercut", most, integer=False, about=about))] if has_leeway else []
            model.equal("stock_follows", level + times(-1, standing), 0, about)
            level = standing
        for limit in in_force:
            model.at_most("station_capacity", [*level, (-1, excesses[limit])], limit.most, about)


def _counted(model: Variables, stock: Stock, movement: int, arrives: bool) -> Terms:
    """What the movement adds to the stock, or takes from it."""
    terms = model.active(movement, stock.of) + model.idle(movement, stock.of)
    inward = model.problem.through.inward.get(model.problem.movements[movement].run or ("", 0), ())
    for commodity, network in model.problem.networks.items() if stock.is_away else ():
        leaving = (arc for link in inward for arc in network.staying.get(link, {}).get(movement, ()))
        arcs = network.boarding.get(movement, ()) if arrives else leaving
        terms += times(-stock.of(commodity), model.on_arcs(commodity, arcs))
    return terms


def _overfull(limit: Capacity, broken: Broken) -> Cause:
    (station_id,), stock = broken.culprits, limit.stock
    start, end = clock_text(limit.from_minute), clock_text(limit.to_minute)
    needed, when = limit.most + broken.amount, "" if start == end else f" between {start} and {end}"
    verb = "has" if needed == 1 else "have"
    if stock.is_away:
        message = f"At {start}, {station_id} has to hold {stock.in_words(needed)}, and is no home depot."
        remedy = f"Add light moves between {station_id} and a home depot, or add it to home_depots."
        return Cause("home", (station_id,), message, remedy)
    message = f"{stock.in_words(needed)} {verb} to stand at {station_id}{when}, where there is room for {limit.most:g}."
    remedy = f"Raise its max_{stock.measure} to {needed:g}, or add a light move from it."
    return Cause("capacity", (station_id,), message, remedy)
