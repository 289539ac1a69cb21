"""Through trains: units stay on, and a train grows or shrinks at a stop but never both (Fioole et al. 2006)."""

from collections.abc import Sequence

from railplan.core.errors import Cause
from railplan.planning.fleet.model.rules.formations import reforming
from railplan.planning.fleet.model.rules.transitions import transitions
from railplan.planning.fleet.model.side_rule import side_rule
from railplan.planning.fleet.model.variables import Broken, Variables, size
from railplan.planning.railway.movement import Run
from railplan.planning.railway.through import Link
from railplan.planning.solver.statement import Terms, Variable, ones, times

EXCHANGE_WEIGHT = 2
UNSERVED_WEIGHT = 3
"""Letting no unit stay on gets round every other rule of a through train, and says the least about the cause."""


@side_rule(applies=lambda problem: problem.through.links)
def through_trains(model: Variables) -> None:
    """For each link: Σ_c stays_on ≥ 1;  drops[arrival] + adds[departure] ≤ 1. Each of those is a change.

    For each arrival, units − Σ stays_on ≤ M × drops, and likewise for each departure with `adds`.
    """
    through = model.problem.through
    unserved = {link: _someone_stays(model, link) for link in through.links}
    drops = {run: _changes(model, "drops", run, links, unserved) for run, links in through.onward.items()}
    adds = {run: _changes(model, "adds", run, links, unserved) for run, links in through.inward.items()}
    model.measure("recompositions", (term for terms in (*drops.values(), *adds.values()) for term in terms))
    for link in through.links:
        changes = drops[link.arrival] + adds[link.departure]
        breaches = [unserved[link]]
        if len(changes) > 1:
            breaches.append(model.breach("exchange", *link.trains, weight=EXCHANGE_WEIGHT, explain=_exchanged))
            model.at_most("adds_or_drops", [*changes, (-1, breaches[-1])], 1, (link.arrival, link.departure))
        if through.onward[link.arrival] == through.inward[link.departure]:
            transitions(model, link, {"drops": drops[link.arrival], "adds": adds[link.departure]}, ones(breaches))


def _someone_stays(model: Variables, link: Link) -> Variable:
    """Returns the breach."""
    about = (link.arrival, link.departure)
    for commodity, stays_on in model.stays_on[link].items():
        arcs = (arc for arcs in model.problem.networks[commodity].staying[link].values() for arc in arcs)
        model.equal("crosses_platform", [*model.on_arcs(commodity, arcs), (-1, stays_on)], 0, (about, commodity))
    unserved = model.breach("through", *link.trains, weight=UNSERVED_WEIGHT, explain=_unserved)
    model.at_most("someone_stays", times(-1, ones((*model.stays_on[link].values(), unserved))), -1, about)
    return unserved


def _changes(model: Variables, name: str, run: Run, links: Sequence[Link], unserved: dict[Link, Variable]) -> Terms:
    """1 if the run has units that are on none of its links. Empty if it has no room for any."""
    railway = model.problem.railway
    station = railway.stations[railway.trains[links[0].departure[0]].origin]
    others = model.on_run(run, size) + [(-1, unserved[link]) for link in links]
    others += [(-commodity.size, stays_on) for link in links for commodity, stays_on in model.stays_on[link].items()]
    if (room := railway.trains[run[0]].max_units - len(links)) <= 0:
        return []
    if not station.can_split:
        model.at_most("stays_whole", [*others, (-1, reforming(model, station.station_id))], 0, run)
        return []
    changes = model.variable(name, 1, about=run)
    model.at_most(f"counts_{name}", [*others, (-room, changes)], 0, run)
    return [(1, changes)]


def _unserved(broken: Broken) -> Cause:
    first, second = broken.culprits
    railway = broken.schedule.railway
    station = railway.stations[railway.trains[first].destination]
    stops = " and ".join(f"{kind}_minutes" for kind in railway.upkeeps if station.stop_minutes.get(kind))
    remedies = {
        f"shorten {stops} at {station.station_id} to fit the stop": stops,
        "list the formations that the two need in consists": railway.lists_formations,
        "allow the same types on both": any(
            railway.trains[key].allowed_types < railway.fleet.keys() for key in (first, second)
        ),
    }
    remedy = ", or ".join([*(remedy for remedy, applies in remedies.items() if applies), "remove the continuation"])
    message = f"No unit stays on from {first} to {second}."
    return Cause("through", broken.culprits, message, f"{remedy[0].upper()}{remedy[1:]}.")


def _exchanged(broken: Broken) -> Cause:
    first, second = broken.culprits
    message = f"Units have to be both taken off and added where {first} continues as {second}."
    remedy = "Raise max_units on one of them, so that it has room for idle units, or remove the continuation."
    return Cause("through", broken.culprits, message, remedy)
