"""With one node for each leg, the network is an assignment problem: each crew or leg is given what comes next."""

from collections import Counter

import numpy as np
from scipy.optimize import linear_sum_assignment

from railplan.planning.crew.districts.model.arcs import FINISH, Array
from railplan.planning.crew.districts.model.network import Chains, ConnectionNetwork


def match_chains(network: ConnectionNetwork) -> tuple[float, Chains]:
    """The cheapest chains of an unrefined network and their cost, once the legs are dealt out to the pools."""
    crews = len(network.district.crews)
    nodes = np.concatenate([np.arange(crews), _deal_legs(network)]).astype(int)
    cost, columns = _match(network, nodes, network.planning_costs())
    return cost, network.chains(nodes, np.where(columns < crews, FINISH, nodes[columns]))


def matching_bound(network: ConnectionNetwork) -> float:
    """A lower bound from an unrefined network of one pool."""
    return _match(network, np.arange(len(network.nodes)), network.bounding_costs())[0]


def _match(network: ConnectionNetwork, nodes: Array, costs: Array) -> tuple[float, Array]:
    """Rows and columns are the nodes; the columns of the crews stand for finishing."""
    crews = len(network.district.crews)
    place = np.full(len(network.nodes) + 1, len(nodes))  # nodes left out share a spare row and column
    place[nodes], place[FINISH] = np.arange(len(nodes)), 0
    matrix = np.full((len(nodes) + 1) ** 2, np.inf)
    np.minimum.at(matrix, place[network.arcs.tail] * (len(nodes) + 1) + place[network.head], costs)
    square = matrix.reshape(len(nodes) + 1, -1)[:-1, :-1]
    square[:, :crews] = square[:, :1]
    rows, columns = linear_sum_assignment(square)
    return float(square[rows, columns].sum()), columns


def _deal_legs(network: ConnectionNetwork) -> list[int]:
    """A node for each leg. The pools take turns at each station, as often as their sizes warrant."""
    district = network.district
    sizes = Counter(crew.pool_id for crew in district.crews)
    choices: list[list[int]] = [[] for _ in district.legs]
    for node in range(len(district.crews), len(network.nodes)):
        choices[network.nodes[node].leg].append(node)
    dealt: Counter[tuple[str, str]] = Counter()
    nodes = []
    for leg, candidates in zip(district.legs, choices, strict=True):
        pools = {network.nodes[node].pool_id: node for node in candidates}
        _, pool_id = min(((dealt[pool_id, leg.origin] + 0.5) / sizes[pool_id], pool_id) for pool_id in pools)
        dealt[pool_id, leg.origin] += 1
        nodes.append(pools[pool_id])
    return nodes
