"""With one commodity and no choice of consist or timing, the model is a min-cost flow, solved exactly in seconds."""

from itertools import pairwise
from typing import Any

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from railplan.planning.fleet.diagnosis.trains import broken_transfers
from railplan.planning.fleet.model.model import SIDE_RULES
from railplan.planning.fleet.model.objective import TIE_BREAKS
from railplan.planning.fleet.model.rules.consists import consistency
from railplan.planning.fleet.model.solution import trips_of
from railplan.planning.fleet.network.network import TimeSpaceNetwork
from railplan.planning.fleet.network.problem import AssignmentProblem
from railplan.planning.railway.movement import idle_cost
from railplan.planning.railway.schedule import Schedule

TIE_WEIGHT = 1e-5


def is_single_flow(problem: AssignmentProblem) -> bool:
    return (
        len(problem.networks) == 1
        and len(problem.options) == len(problem.timings)
        and not problem.charged_light_movements
        and not any(network.ties for network in problem.networks.values())
        and has_only_flow_rules(problem)
    )


def has_only_flow_rules(problem: AssignmentProblem) -> bool:
    """Whether the runs have their times, and no side rule applies but that a train keeps its consist."""
    return (
        all(len(timings) == 1 and problem.options_of[timings[0]] for timings in problem.timings.values())
        and not any(broken_transfers(problem.railway, problem.movements))
        and not any(rule.applies(problem) for rule in SIDE_RULES if rule is not consistency)
    )


def solve_single_flow(problem: AssignmentProblem) -> Schedule | None:
    """The optimal schedule; None if the stations cannot balance or the fleet is too small for it."""
    railway = problem.railway
    ((commodity, network),) = problem.networks.items()
    ridden = [problem.movements[ride.movement] for ride in problem.rides]
    tails, heads, laps = np.array([*(network.moving[ride.movement] for ride in problem.rides), *network.ground]).T
    standing = [0.0] * len(network.ground)
    measures = {
        "units": laps * commodity.size,
        "distance": np.array([m.service.distance * commodity.size for m in ridden] + standing),
        "cost": laps * railway.ownership_cost(commodity)
        + np.array([idle_cost(m, commodity) for m in ridden] + standing),
    }
    supplies, working_laps = np.zeros(len(network.nodes), dtype=np.int64), 0
    for movement, consist, _ in problem.options:
        arc, count = network.moving[movement], problem.load(consist)[commodity]
        supplies[arc.head] += count
        supplies[arc.tail] -= count
        working_laps += arc.laps * count
    plenty = int(np.abs(supplies).sum()) + 1
    capacities = np.array(
        [plenty if problem.is_repeatable(r.movement) else r.most for r in problem.rides] + [plenty] * len(standing)
    )
    objective = railway.settings.assignment.objective
    first, *ties = [
        measures[name] / measures[name].max() for name in (objective, *TIE_BREAKS[objective]) if measures[name].any()
    ]
    blend = first + sum(TIE_WEIGHT**rank * level for rank, level in enumerate(ties, start=1))
    if not problem.rides and _is_only_rings(network):
        pure = tied = _least_standing(supplies, network.gates)
    else:
        pure, tied = (min_cost_flow(tails, heads, capacities, cost, supplies) for cost in (first, blend))
    if pure is None or tied is None:
        return None
    flows = tied if first @ tied <= first @ pure * (1 + 1e-12) else pure
    owned = working_laps + int(laps @ flows)
    units = {type_id: owned * count for type_id, count in commodity.counts.items()}
    for type_id, needed in units.items():
        limit = railway.fleet[type_id].count
        if limit is not None and needed > limit - problem.feedback.reserves.get(type_id, 0):
            return None
    active = {option.movement: option for option in problem.options}
    idle = {ride.movement: [commodity] * flow for ride, flow in zip(problem.rides, flows, strict=False) if flow}
    loads = [(problem.movements[m], active.get(m), idle.get(m, [])) for m in sorted(active.keys() | idle.keys())]
    return Schedule(railway, trips_of(railway, loads), units)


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
