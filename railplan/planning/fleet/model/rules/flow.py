"""Units flow around the network, within the fleet, at a cost (Vaidyanathan 2007, models 3.1 and 3.2)."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from railplan.planning.fleet.model.variables import Variables, size
from railplan.planning.fleet.network.network import Arc
from railplan.planning.fleet.network.problem import working_cost
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import idle_cost
from railplan.planning.railway.railway import LightMove, Train
from railplan.planning.solver.statement import Terms, Variable, ones, times

STRANDED_WEIGHT = 4
"""A unit that appears or vanishes is the last resort: any other broken rule explains a missing plan better."""

Flow = tuple[Consist, Arc, int, Variable]
"""So many of a commodity, times a variable, on an arc."""


def flows(model: Variables) -> Iterator[Flow]:
    """Everything that puts a commodity on an arc."""
    problem = model.problem
    for option, works in zip(problem.options, model.works, strict=True):
        for commodity, count in problem.load(option.consist).items():
            yield commodity, problem.networks[commodity].moving[option.movement], count, works
    for ride, rides in zip(problem.rides, model.rides, strict=True):
        yield ride.commodity, problem.networks[ride.commodity].moving[ride.movement], 1, rides
    for commodity, network in problem.networks.items():
        for arc, stands in zip(network.ground, model.stands[commodity], strict=True):
            yield commodity, arc, 1, stands


def cover(model: Variables) -> None:
    """Each run has one active consist at one timing: Σ works = 1."""
    for run, timings in model.problem.timings.items():
        model.equal("cover", [term for movement in timings for term in model.chosen(movement)], 1, run)


def balance(model: Variables) -> None:
    """What reaches a node leaves it, for each commodity: Σ in − Σ out = 0."""
    networks = model.problem.networks
    net: dict[Consist, list[Terms]] = {key: [[] for _ in network.nodes] for key, network in networks.items()}
    for commodity, arc, count, variable in flows(model):
        if arc.head != arc.tail:
            at = net[commodity]
            at[arc.head].append((count, variable))
            at[arc.tail].append((-count, variable))
    for commodity, network in networks.items():
        for gate in network.gates:
            where, weight = (network.nodes[gate].station, str(commodity)), STRANDED_WEIGHT * commodity.size
            net[commodity][gate].append((1, model.breach("unreachable", *where, weight=weight)))
            net[commodity][gate].append((-1, model.breach("stranded", *where, weight=weight)))
        for node, terms in zip(network.nodes, net[commodity], strict=True):
            if terms:
                model.equal("balance", terms, 0, (commodity, node))


def states_follow_units(model: Variables) -> None:
    """A movement delivers in each resource state what it drew from the states that lead there: delivered = Σ drawn."""
    for commodity, network in model.problem.networks.items():
        stands = model.stands[commodity]
        for delivery, draws in network.ties:
            about = (commodity, network.nodes[network.ground[delivery].tail])
            model.equal("states_follow", [(-1, stands[delivery]), *ones(stands[draw] for draw in draws)], 0, about)


def fleet_size(model: Variables) -> None:
    """What passes the end of the cycle is owned, and is in the fleet.

    owned[c] = Σ laps × flow;  Σ_c units[c, type] × owned[c] ≤ count[type].
    """
    passing: dict[Consist, Terms] = defaultdict(list)
    for commodity, arc, count, variable in flows(model):
        if arc.laps:
            passing[commodity].append((arc.laps * count, variable))
    for commodity, owned in model.owned.items():
        model.equal("owned_pass", [*passing[commodity], (-1, owned)], 0, commodity)
    for type_id, unit in model.problem.railway.fleet.items():
        units: Terms = [(c.counts[type_id], owned) for c, owned in model.owned.items() if type_id in c.counts]
        model.measure(f"units_of_{type_id}", units)
        if units and unit.count is not None:
            # A type that only runs in pairs has no use for an odd unit, which the relaxation would not see.
            usable = max(0, unit.count - model.problem.feedback.reserves.get(type_id, 0))
            usable -= usable % math.gcd(*(int(count) for count, _ in units))
            model.at_most("fleet_size", [*units, (-1, model.breach("fleet", type_id))], usable, type_id)


def total_units(model: Variables, most_units: int) -> None:
    """Σ units × owned ≤ most, over all types."""
    units: Terms = [(commodity.size, owned) for commodity, owned in model.owned.items()]
    model.at_most("total_units", [*units, (-1, model.breach("units"))], most_units)


def train_length(model: Variables) -> None:
    """Idle units fit in the room that the active consist leaves: Σ units × rides ≤ Σ (limit − units) × works."""
    for index, movement in enumerate(model.problem.movements):
        train = movement.service
        if isinstance(train, Train) and model.problem.rides_of[index]:
            for weigh, limit in ((size, train.max_units), (_cars, train.max_cars)):
                if limit is not None:
                    taken = [(weight - limit, works) for weight, works in model.active(index, weigh)]
                    model.at_most("train_length", model.idle(index, weigh) + taken, 0, movement)


def light_move_length(model: Variables) -> None:
    """A light move carries units only if it is made, and no more than its limit: Σ units × rides ≤ limit × opens."""
    for index, movement in enumerate(model.problem.movements):
        if isinstance(movement.service, LightMove) and model.problem.rides_of[index]:
            limit = movement.service.max_units
            if index in model.opens:
                model.at_most("light_move_length", [*model.units(index), (-limit, model.opens[index])], 0, movement)
            elif index not in model.repeatable:
                model.at_most("light_move_length", model.units(index), limit, movement)


def objectives(model: Variables) -> None:
    """Cost, units, unit-distance and the shift of departures.

    Units are counted by the time that they spend on each arc, not only where they pass the end of the cycle. The
    total is the same, but the duals stay small, so the linear programs converge far sooner.
    """
    problem, railway = model.problem, model.problem.railway
    ownership = {commodity: railway.ownership_cost(commodity) for commodity in problem.networks}
    held = [(c, count * problem.networks[c].cycles(arc), variable) for c, arc, count, variable in flows(model)]
    model.measure("units", ((commodity.size * cycles, variable) for commodity, cycles, variable in held))
    model.measure("cost", ((ownership[commodity] * cycles, variable) for commodity, cycles, variable in held))
    working = (working_cost(railway, problem.movements[index], whole, part) for index, whole, part in problem.options)
    model.measure("cost", zip(working, model.works, strict=True))
    for index, movement in enumerate(problem.movements):
        model.measure("cost", model.idle(index, partial(idle_cost, movement)))
        model.measure("distance", times(movement.service.distance, model.units(index)))
        model.measure("shift", times(movement.least_shift_minutes, model.chosen(index)))
        if isinstance(movement.service, LightMove) and index in model.opens:
            model.measure("cost", [(movement.service.fixed_cost, model.opens[index])])


def _cars(consist: Consist) -> float:
    return consist.total("cars")
