"""Rules on all the units of a movement together: listed formations, and stations that cannot re-form a train."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from railplan.core.errors import Cause
from railplan.planning.fleet.model.rules.stations import waiting_at_cycle_end
from railplan.planning.fleet.model.side_rule import side_rule
from railplan.planning.fleet.model.variables import Broken, Variables
from railplan.planning.fleet.network.consists import is_in_fleet, may_ride
from railplan.planning.fleet.network.formations import Formation
from railplan.planning.fleet.network.network import TimeSpaceNetwork
from railplan.planning.fleet.network.problem import AssignmentProblem
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement
from railplan.planning.railway.railway import LightMove
from railplan.planning.solver.statement import Terms, Variable, ones, times

MOST_FORMATIONS = 40
"""Formations are listed by growing length until a station has so many."""

MOST_IDLE_COMMODITIES = 2
BROAD_FACTOR = 6


@side_rule(applies=lambda problem: problem.railway.lists_formations and problem.rides)
def listed_formations(model: Variables) -> None:
    """Where units may ride idle, they and the active ones are a listed formation, each time that the move is made.

    Σ_f count[f, c] × runs_as[m, f] = carried[m, c];  Σ_f runs_as[m, f] ≤ 1, unless the move can be repeated.
    """
    problem = model.problem
    coupled = {formation: Consist.coupled(formation) for formation in problem.listed_formations}
    for index, movement in enumerate(problem.movements):
        if not problem.rides_of[index]:
            continue
        carried = {commodity: terms for commodity in problem.networks if (terms := model.carried(index, commodity))}
        most = model.plenty if index in model.repeatable else 1
        runs_as = {
            formation: model.variable("runs_as", most, about=(movement, consist))
            for formation, consist in coupled.items()
            if may_ride(movement.service, consist) and carried.keys() >= set(formation)
        }
        for commodity, terms in carried.items():
            formed: Terms = [(-formation.count(commodity), chosen) for formation, chosen in runs_as.items()]
            model.equal("formation_is_listed", terms + formed, 0, (movement, commodity))
        if runs_as and index not in model.repeatable:
            once = times(-1, model.chosen(index))
            model.at_most("one_listed_formation", ones(runs_as.values()) + once, 0 if movement.run else 1, movement)
        if isinstance(movement.service, LightMove):
            model.measure("cost", times(movement.service.fixed_cost, ones(runs_as.values())))


@side_rule(applies=lambda problem: not all(station.can_split for station in problem.railway.stations.values()))
def whole_formations(model: Variables) -> None:
    """What arrives together leaves together.

    Each movement has at most one formation, which is what it carries: Σ_f count[f, c] × forms[m, f] = carried[m, c].
    Each formation balances around the station's ring, and those that wait at the cycle's end are on the ground.
    """
    problem = model.problem
    for station_id, calls in _calls_at_rigid_stations(problem).items():
        formations, _ = _formations(problem, calls)
        forms = {movement: _choose_formation(model, station_id, movement, formations) for movement in calls}
        waiting: dict[Consist, Terms] = defaultdict(list)
        for formation in formations:
            chosen = {movement: choice[formation] for movement, choice in forms.items() if formation in choice}
            if chosen:
                stands = _balance_formation(model, station_id, formation, chosen)
                for commodity, count in Counter(formation).items():
                    waiting[commodity].append((count, stands))
        for commodity, on_ground in waiting_at_cycle_end(model, station_id, on_platforms=False).items():
            if waiting[commodity]:
                model.at_most("formations_wait", waiting[commodity] + times(-1, on_ground), 0, (station_id, commodity))


def reforming(model: Variables, station_id: str) -> Variable:
    """The breach of a station's ban on re-forming trains."""
    return model.breach("reforming", station_id, explain=_reformed)


def _reformed(broken: Broken) -> Cause:
    (station_id,) = broken.culprits
    message = f"The trains that reach {station_id} cannot leave it as they came."
    return Cause("reforming", broken.culprits, message, f"Set can_split to true at {station_id}.")


def lists_every_formation(problem: AssignmentProblem) -> bool:
    """Whether no formation is left out, so that the model's bound holds for the rule as it is written."""
    return all(_formations(problem, calls)[1] for calls in _calls_at_rigid_stations(problem).values())


def _calls_at_rigid_stations(problem: AssignmentProblem) -> dict[str, list[int]]:
    """A model with turns states the rule on those instead."""
    calls = defaultdict(list)
    for index, movement in enumerate(() if problem.railway.regroups_consists else problem.movements):
        for station_id in sorted({_leaves_ring(problem, movement), _joins_ring(problem, movement)} - {""}):
            if not problem.railway.stations[station_id].can_split:
                calls[station_id].append(index)
    return calls


def _leaves_ring(problem: AssignmentProblem, movement: Movement) -> str:
    """The station from whose stock the movement is formed; none for a through train, which stays as it came."""
    return "" if movement.run in problem.through.inward else movement.service.origin


def _joins_ring(problem: AssignmentProblem, movement: Movement) -> str:
    return "" if movement.run in problem.through.onward else movement.service.destination


def _formations(problem: AssignmentProblem, calls: Sequence[int]) -> tuple[list[Formation], bool]:
    """The formations to consider at a station, and whether those are all.

    They are the working consists with a few idle commodities, as far as the trains' lengths and the fleet allow.
    """
    if problem.railway.lists_formations:
        return problem.listed_formations, True
    longest = max(problem.movements[movement].service.max_units for movement in calls)
    factor = BROAD_FACTOR if problem.feedback.is_broad else 1
    active = {problem.options[option].consist for movement in calls for option in problem.options_of[movement]}
    layer = {tuple(sorted(Counter(problem.load(consist)).elements())) for consist in active}
    layer |= {(commodity,) for commodity in problem.networks}
    found: set[Formation] = set()
    for _ in range(1 + factor * MOST_IDLE_COMMODITIES):
        if found and len(found | layer) > factor * MOST_FORMATIONS:
            break
        found |= layer
        longer = {tuple(sorted((*formation, commodity))) for formation in layer for commodity in problem.networks}
        layer = {f for f in longer - found if _units(f) <= longest and is_in_fleet(Consist.coupled(f))}
    return sorted(found), not layer


def _units(formation: Formation) -> int:
    return sum(commodity.size for commodity in formation)


def _choose_formation(
    model: Variables, station_id: str, movement: int, formations: Sequence[Formation]
) -> dict[Formation, Variable]:
    limit = model.problem.movements[movement].service.max_units
    carried = {commodity: model.carried(movement, commodity) for commodity in model.problem.networks}
    possible = (f for f in formations if _units(f) <= limit and all(carried[commodity] for commodity in f))
    about = (station_id, model.problem.movements[movement])
    forms = {formation: model.variable("forms", 1, about=(about, formation)) for formation in possible}
    if forms:
        excess = reforming(model, station_id)
        model.at_most("one_formation", [*ones(forms.values()), (-1, excess)], 1, about)
    for commodity, terms in carried.items():
        if terms:
            formed: Terms = [(-formation.count(commodity), chosen) for formation, chosen in forms.items()]
            model.equal("formation_is_carried", terms + formed, 0, (about, commodity))
    return forms


def _balance_formation(
    model: Variables, station_id: str, formation: Formation, chosen: dict[int, Variable]
) -> Variable:
    """Balance one formation at the station, and return how many of it wait as the cycle ends."""
    movements, ring = model.problem.movements, TimeSpaceNetwork(model.problem.railway.cycle)
    ready = {m: movements[m].ready_minute for m in chosen if _joins_ring(model.problem, movements[m]) == station_id}
    needed = {m: movements[m].needed_minute for m in chosen if _leaves_ring(model.problem, movements[m]) == station_id}
    heads, tails = ring.add_ring(station_id, ready, needed)
    net: list[Terms] = [[] for _ in ring.nodes]
    for sign, nodes in ((1, heads), (-1, tails)):
        for movement, node in nodes.items():
            net[node].append((sign, chosen[movement]))
    stands = [
        model.variable("formation_stands", model.plenty, integer=False, about=(formation, ring.nodes[arc.tail]))
        for arc in ring.ground
    ]
    for arc, standing in zip(ring.ground, stands, strict=True):
        net[arc.head].append((1, standing))
        net[arc.tail].append((-1, standing))
    net[0] += [(sign, reforming(model, station_id)) for sign in (1, -1)]
    for place, terms in zip(ring.nodes, net, strict=True):
        model.equal("formation_balance", terms, 0, (formation, place))
    return stands[-1]
