"""With no choice of consist or timing, a commodity that shares no movement is a min-cost flow, solved in seconds."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from railplan.planning.fleet.diagnosis.trains import broken_transfers
from railplan.planning.fleet.model.model import SIDE_RULES
from railplan.planning.fleet.model.objective import TIE_BREAKS
from railplan.planning.fleet.model.rules.consists import consistency
from railplan.planning.fleet.model.rules.through import through_trains
from railplan.planning.fleet.model.side_rule import SideRule
from railplan.planning.fleet.model.solution import trips_of
from railplan.planning.fleet.network.network import TimeSpaceNetwork
from railplan.planning.fleet.network.problem import AssignmentProblem, Option, Ride
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import idle_cost
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.through import Link

TIE_WEIGHT = 1e-5


def is_single_flow(problem: AssignmentProblem) -> bool:
    riders = Counter(ride.movement for ride in problem.rides if not problem.is_repeatable(ride.movement))
    return (
        len(problem.options) == len(problem.timings)
        and max(riders.values(), default=1) == 1
        and not problem.charged_light_movements
        and not any(network.ties for network in problem.networks.values())
        and has_only_flow_rules(problem, but=[through_trains] if _links_are_arcs(problem) else [])
    )


def has_only_flow_rules(problem: AssignmentProblem, but: Collection[SideRule] = ()) -> bool:
    """Whether the runs have their times, and no side rule applies but that a train keeps its consist."""
    return (
        all(len(timings) == 1 and problem.options_of[timings[0]] for timings in problem.timings.values())
        and not any(broken_transfers(problem.railway, problem.movements))
        and not problem.through.broken_spacings(problem.movements)
        and not any(rule.applies(problem) for rule in SIDE_RULES if rule is not consistency and rule not in but)
    )


def solve_single_flow(problem: AssignmentProblem) -> Schedule | None:
    """The optimal schedule, but for its changes to through trains.

    None if the stations cannot balance, the fleet is too small for it, or a through train gains and loses units.
    """
    railway = problem.railway
    idle: dict[int, list[Consist]] = defaultdict(list)
    units: Counter[str] = Counter()
    staying: dict[Link, list[Consist]] = {}
    for commodity, network in problem.networks.items():
        rides = [ride for ride in problem.rides if ride.commodity == commodity]
        options = [option for option in problem.options if commodity in problem.load(option.consist)]
        if (found := _flows(problem, commodity, options, rides)) is None:
            return None
        riding, standing, owned = found
        for ride, count in zip(rides, riding, strict=True):
            idle[ride.movement] += [commodity] * count
        units.update({type_id: owned * count for type_id, count in commodity.counts.items()})
        staying |= {link: [commodity] * standing[arc] for link, arc in _staying_arcs(network).items()}
    for type_id, needed in units.items():
        limit = railway.fleet[type_id].count
        if limit is not None and needed > limit - problem.feedback.reserves.get(type_id, 0):
            return None
    active = {option.movement: option for option in problem.options}
    loads = [
        (movement, active.get(m), idle[m]) for m, movement in enumerate(problem.movements) if m in active or idle[m]
    ]
    schedule = Schedule(railway, trips_of(railway, loads), dict(+units), staying=staying)
    return None if any(schedule.changes.issuperset(link.changes) for link in problem.through.links) else schedule


def _links_are_arcs(problem: AssignmentProblem) -> bool:
    """Whether each link has just one way for a unit to stay on."""
    ways = Counter(
        link
        for network in problem.networks.values()
        for link, timings in network.staying.items()
        for arcs in timings.values()
        for _ in arcs
    )
    return all(ways[link] == 1 for link in problem.through.links)


def _staying_arcs(network: TimeSpaceNetwork) -> dict[Link, int]:
    return {link: arc for link, timings in network.staying.items() for (arc,) in timings.values()}


def _flows(
    problem: AssignmentProblem, commodity: Consist, options: Sequence[Option], rides: Sequence[Ride]
) -> tuple[list[int], list[int], int] | None:
    """How many of the commodity take each ride and each ground arc, and how many that needs."""
    railway, network = problem.railway, problem.networks[commodity]
    ridden = [problem.movements[ride.movement] for ride in rides]
    tails, heads, laps = np.array([*(network.moving[ride.movement] for ride in rides), *network.ground]).T
    standing = [0.0] * len(network.ground)
    measures = {
        "units": laps * commodity.size,
        "distance": np.array([m.service.distance * commodity.size for m in ridden] + standing),
        "cost": laps * railway.ownership_cost(commodity)
        + np.array([idle_cost(m, commodity) for m in ridden] + standing),
    }
    forced = [(network.moving[option.movement], problem.load(option.consist)[commodity]) for option in options]
    staying = list(_staying_arcs(network).values())
    supplies, forced_laps = np.zeros(len(network.nodes), dtype=np.int64), 0
    for arc, count in (*forced, *((network.ground[arc], 1) for arc in staying)):
        supplies[arc.head] += count
        supplies[arc.tail] -= count
        forced_laps += arc.laps * count
    plenty = int(np.abs(supplies).sum()) + 1
    capacities = np.array(
        [plenty if problem.is_repeatable(r.movement) else r.most for r in rides] + [plenty] * len(standing)
    )
    objective = railway.settings.assignment.objective
    first, *ties = [
        measures[name] / measures[name].max() for name in (objective, *TIE_BREAKS[objective]) if measures[name].any()
    ]
    blend = first + sum(TIE_WEIGHT**rank * level for rank, level in enumerate(ties, start=1))
    for arrival in network.boarding:
        blend[len(rides) + np.array(network.parking[arrival], dtype=int)] += TIE_WEIGHT**1.5
    if not rides and _is_only_rings(network):
        pure = tied = _least_standing(supplies, network.gates)
    else:
        pure, tied = (min_cost_flow(tails, heads, capacities, cost, supplies) for cost in (first, blend))
    if pure is None or tied is None:
        return None
    flows = tied if first @ tied <= first @ pure + 1e-12 * abs(first @ pure) else pure
    owned = forced_laps + int(laps @ flows)
    flows[len(rides) + np.array(staying, dtype=int)] += 1
    return flows[: len(rides)].tolist(), flows[len(rides) :].tolist(), owned


def _is_only_rings(network: TimeSpaceNetwork) -> bool:
    """Whether ground arc k leads from node k to the next one of its ring, for every node."""
    rings = pairwise([*network.gates, len(network.nodes)])
    around = [(node, node + 1 if node + 1 < end else first) for first, end in rings for node in range(first, end)]
    return [(arc.tail, arc.head) for arc in network.ground] == around


def _least_standing(supplies: Any, gates: list[int]) -> Any:
    """Where rings are all there is, each one's stock just touches nought. OR-Tools is slow on such long paths."""
    stocks = [np.cumsum(ring) for ring in np.split(supplies, gates[1:])]
    return None if any(stock[-1] for stock in stocks) else np.concatenate([stock - stock.min() for stock in stocks])


def min_cost_flow(tails: Any, heads: Any, capacities: Any, costs: Any, supplies: Any) -> Any:
    """The flow on each arc; None if the supplies cannot be met."""
    # The solver takes whole numbers, and multiplies them by about the square of the node count.
    whole_costs = (costs * min(1e12, 2.0**60 / (len(supplies) + 2) ** 2 * 64)).round().astype(np.int64)
    while True:
        solver = SimpleMinCostFlow()
        arcs = solver.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, whole_costs)
        solver.set_nodes_supplies(np.arange(len(supplies)), supplies)
        status = solver.solve()
        if status != solver.BAD_COST_RANGE:
            return solver.flows(arcs) if status == solver.OPTIMAL else None
        whole_costs //= 16
