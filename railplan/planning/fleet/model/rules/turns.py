"""The rules that tie units together, stated on turns, for a model that follows single units."""

from collections import defaultdict

from railplan.core.errors import Cause
from railplan.planning.fleet.model.rules.formations import reforming
from railplan.planning.fleet.model.side_rule import side_rule
from railplan.planning.fleet.model.variables import Broken, Variables
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.through import Link
from railplan.planning.solver.statement import Terms, Variable, ones, times

REGROUPING_WEIGHT = 3
"""A planner would rather hear of a unit too few than be told to regroup."""


@side_rule(applies=lambda problem: problem.railway.regroups_consists)
def units_turn_together(model: Variables) -> None:
    """Units take a binding turn only if it is chosen: takes[t] ≤ Σ turning[t] ≤ M × takes[t].

    Where trains cannot be re-formed, no unit is parked, and each movement has one turn at each end: Σ takes ≤ made.
    Elsewhere, several active units come on one turn: Σ_t turning[t, c] ≥ active[c];  Σ_t takes[t] ≤ 1.
    """
    problem = model.problem
    takes_from: dict[int, dict[int, Variable]] = defaultdict(dict)
    takes_to: dict[int, dict[int, Variable]] = defaultdict(dict)
    for number, turn in enumerate(problem.turns):
        units = [term for commodity in problem.networks for term in _turning(model, number, commodity)]
        if turn.binds and units:
            ends = (turn.arrival, turn.departure)
            takes = model.variable("takes", model.plenty if model.repeatable.issuperset(ends) else 1)
            longest = min(problem.movements[end].service.max_units for end in ends)
            model.at_most("turn_is_taken", [*units, (-longest, takes)], 0)
            model.at_most("turn_is_used", [*times(-1, units), (1, takes)], 0)
            takes_from[turn.arrival][number] = takes_to[turn.departure][number] = takes
    for index, movement in enumerate(problem.movements):
        stations, service = problem.railway.stations, movement.service
        starts_whole, ends_whole = (not stations[end].can_split for end in (service.origin, service.destination))
        if starts_whole:
            _once_each_time(model, index, takes_to[index])
        elif movement.run and not problem.railway.settings.routes_single_units:
            _one_arrival(model, index, takes_to[index])
        if ends_whole:
            _once_each_time(model, index, takes_from[index])
            _none_parked(model, index)
        if starts_whole and ends_whole and index in model.repeatable:
            _as_many_turns(model, ones(takes_to[index].values()), ones(takes_from[index].values()), service.origin)


def _turning(model: Variables, turn: int, commodity: Consist) -> Terms:
    return model.on_arcs(commodity, model.problem.networks[commodity].turning.get(turn, ()))


def _once_each_time(model: Variables, movement: int, takes: dict[int, Variable]) -> None:
    made = model.made(movement)
    if takes and (made is not None or movement not in model.repeatable):
        model.at_most("one_turn", ones(takes.values()) + times(-1, made or []), 0 if made is not None else 1)


def _as_many_turns(model: Variables, into: Terms, onward: Terms, station_id: str) -> None:
    if into or onward:
        slack = [(sign, reforming(model, station_id)) for sign in (1, -1)]
        model.equal("turns_follow", into + times(-1, onward) + slack, 0)


def _none_parked(model: Variables, movement: int) -> None:
    networks, station_id = model.problem.networks, model.problem.movements[movement].service.destination
    parked = ones(model.stands[c][arc] for c, network in networks.items() for arc in network.parking.get(movement, ()))
    if parked:
        model.at_most("none_parked", [*parked, (-1, reforming(model, station_id))], 0)


def _one_arrival(model: Variables, movement: int, takes: dict[int, Variable]) -> None:
    problem, run = model.problem, model.problem.movements[movement].run
    assert run
    options = problem.options_of[movement]
    links = problem.through.inward.get(run, ()) if any(problem.options[o].active.size > 1 for o in options) else ()
    stays_to_work = {link: model.variable("stays_to_work", 1) for link in links}
    if takes or stays_to_work:
        model.at_most("one_arrival", ones((*takes.values(), *stays_to_work.values())), 1)
    for commodity in problem.networks:
        consists = ((option, problem.options[option].active) for option in options)
        active: Terms = [
            (c.singles[commodity], model.works[o]) for o, c in consists if c.size > 1 and commodity in c.singles
        ]
        if active:
            brought = [term for number in takes for term in _turning(model, number, commodity)]
            brought += [(1, _working_on(model, *chosen, movement, commodity)) for chosen in stays_to_work.items()]
            lacking = model.breach("regrouping", run[0], weight=REGROUPING_WEIGHT, explain=_regrouped)
            model.at_most("consist_arrives_whole", [*active, *times(-1, brought), (-1, lacking)], 0)


def _working_on(model: Variables, link: Link, chosen: Variable, movement: int, commodity: Consist) -> Variable:
    """At most as many as stay on over the link, and none unless it is the one that brings the active units."""
    most = model.problem.movements[movement].service.max_units
    working = model.variable("working_on", most, integer=False)
    arcs = model.problem.networks[commodity].staying.get(link, {}).get(movement, ())
    model.at_most("works_if_it_stays", [(1, working), *times(-1, model.on_arcs(commodity, arcs))], 0)
    model.at_most("works_if_it_stays", [(1, working), (-most, chosen)], 0)
    return working


def _regrouped(broken: Broken) -> Cause:
    section = "routing" if broken.schedule.railway.settings.routing.split_consists is False else "assignment"
    message = f"No one arrival can bring the consist for train {broken.culprits[0]}."
    return Cause("regrouping", broken.culprits, message, f"Set {section}.split_consists to true.")
