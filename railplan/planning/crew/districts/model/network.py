"""The connection network of a district, which can be refined where it is too hopeful.

A node is a crew at the start, or a state in which a pool's crew can finish a leg: at least so late, and with at
least so much duty. Each leg starts with one state for each pool, on time and fresh, as in the thesis. An arc ends in
the worst state that is no worse than its own, so a new state only ever raises costs towards their true values.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.allowance import keep_to
from railplan.planning.crew.districts.model.arcs import FINISH, ArcMaker, Arcs, Array
from railplan.planning.crew.districts.rules.district import District, Position
from railplan.planning.crew.districts.rules.rulebook import rulebooks
from railplan.planning.crew.districts.tuning import CONNECTIONS

START = -1
"""In place of a leg: the node is a crew that has worked no train yet."""

Chains = list[list[int]]
"""The legs that each of the district's crews works, in order."""


class LegState(NamedTuple):
    pool_id: str
    leg: int
    delay: int
    duty: int


class ConnectionNetwork:
    """The first nodes are the district's crews. `head` is each arc's node, and FINISH at the end of a crew's work.

    With `heed_history`, a crew that is near a statutory limit gets only the arcs that it may take. A network that is
    too large to be made at one go raises OutOfTimeError if the deadline passes while it is built.
    """

    def __init__(self, district: District, heed_history: bool = False, deadline: Deadline | None = None) -> None:
        self.district = district
        self.books = rulebooks(district)
        self.nodes = [LegState(crew.pool_id, START, 0, 0) for crew in district.crews]
        self.positions = [
            crew.position if heed_history else self.books[crew.pool_id].without_history(crew.position)
            for crew in district.crews
        ]
        self._makers = {pool_id: ArcMaker(book) for pool_id, book in self.books.items()}
        self.arcs = self._arcs_of_crews()
        on_time = [
            LegState(pool_id, leg, 0, district.legs[leg].minutes)
            for pool_id, maker in self._makers.items()
            for leg in maker.legs.tolist()
        ]
        self._add_nodes(on_time, deadline or Deadline())

    def refine(self, states: Iterable[LegState], deadline: Deadline) -> bool:
        """Add the states that are new, and say whether there were any. Nodes and arcs keep their numbers."""
        new = sorted(set(states).difference(self.nodes))
        if new:
            self._add_nodes(new, deadline)
        return bool(new)

    def _add_nodes(self, states: Sequence[LegState], deadline: Deadline) -> None:
        """If the deadline passes, the network is left as it was."""
        new = {}
        for node, state in enumerate(states, len(self.nodes)):
            leg = self.district.legs[state.leg]
            released = leg.call_minute + state.delay + leg.minutes
            new[node] = (state.pool_id, Position.at_start(leg.destination, released, state.duty))
        self.arcs = Arcs.join([self.arcs, *self._arcs_of(new, deadline, after_train=True)])
        self.nodes += states
        self.positions += [position for _, position in new.values()]
        pool_number = {pool_id: number for number, pool_id in enumerate(self.books)}
        columns = np.array([(pool_number[node.pool_id], *node[1:]) for node in self.nodes])
        self.node_pool, self.node_leg, self.node_delay, self.node_duty = columns.T
        self.head = self._heads()
        # Taking legs in the order of their calls rules out loops that no crew works.
        self.forward = (self.arcs.leg > self.node_leg[self.arcs.tail]) | (self.arcs.leg == FINISH)

    def state_after(self, pool_id: str, leg: int, position: Position) -> LegState:
        """The state of a crew that is in this position after the leg."""
        work, maker = self.district.legs[leg], self._makers[pool_id]
        duty = position.duty_minutes
        if duty != work.minutes:
            duty = int(maker.duty_that_matters(duty, work.minutes, work.destination == maker.book.pool.home))
        return LegState(pool_id, leg, position.released_minute - work.minutes - work.call_minute, duty)

    def states_after(self, arcs: Array) -> list[LegState]:
        """The states in which these arcs really end."""
        arcs = arcs[self.arcs.leg[arcs] != FINISH]
        columns = (column[arcs].tolist() for column in (self.arcs.tail, self.arcs.leg, self.arcs.delay, self.arcs.duty))
        return [LegState(self.nodes[tail].pool_id, *state) for tail, *state in zip(*columns, strict=True)]

    def chains(self, tails: Array, heads: Array) -> Chains:
        """The legs along each crew's path, given the ends of the arcs that are taken."""
        onward = dict(zip(tails.tolist(), heads.tolist(), strict=True))
        chains: Chains = []
        for node in range(len(self.district.crews)):
            chains.append([])
            while (node := onward[node]) != FINISH:
                chains[-1].append(self.nodes[node].leg)
        return chains

    def along(self, chains: Chains) -> Array:
        """Which arcs lead from a crew or a leg to what follows it in the chains."""
        next_leg = {leg: onward for chain in chains for leg, onward in pairwise([*chain, FINISH])}
        followers = [next(iter(chain), FINISH) for chain in chains]
        followers += [next_leg[node.leg] for node in self.nodes[len(chains) :]]
        along: Array = self.arcs.leg == np.array(followers)[self.arcs.tail]
        return along

    def tie_broken_costs(self) -> Array:
        """Arc costs that prefer, of equal arcs, those that their head describes fully."""
        arcs = self.arcs
        hopeful = (arcs.duty > self.node_duty[self.head]) | (arcs.delay > self.node_delay[self.head])
        return np.where(hopeful, arcs.cost + CONNECTIONS.tie_break_cost, arcs.cost)

    def planning_costs(self) -> Array:
        """Arc costs for making chains: forward arcs only, with a random, trifling liking of each leg for each pool.

        Where pools cost the same, the linear program would otherwise split most legs between them, and a dive would
        take far longer than the solve.
        """
        liking = np.random.default_rng(self.district.terms.seed).random((len(self.books), len(self.district.legs) + 1))
        dislike = (liking.max(axis=0) - liking)[self.node_pool, self.node_leg]
        return np.where(
            self.forward,
            self.tie_broken_costs() + CONNECTIONS.tie_break_cost * np.append(dislike, 0)[self.head],
            np.inf,
        )

    def bounding_costs(self) -> Array:
        """Arc costs that no real plan undercuts.

        A crew that is later than its node says is detained for less long, and may not need its train held for a
        quick turn. The arc that makes it late is credited with the most that this can save.
        """
        arcs, rate = self.arcs, self.district.terms.delay_cost_per_minute
        away = np.array([at.station != self.books[node.pool_id].pool.home for node, at in self._placed()])
        detention = np.array([self.books[node.pool_id].pool.detention_cost_per_minute for node in self.nodes]) * away
        longest_hold = np.zeros(len(self.nodes), dtype=arcs.hold.dtype)
        np.maximum.at(longest_hold, arcs.tail, arcs.hold)
        later = np.where(self.head == FINISH, 0, arcs.delay - self.node_delay[self.head])
        credit = np.maximum(detention[self.head] * later, rate * np.minimum(later, longest_hold[self.head]))
        return np.where(self.head == arcs.tail, np.inf, arcs.cost - arcs.avoidable - credit)

    def _placed(self) -> Iterable[tuple[LegState, Position]]:
        return zip(self.nodes, self.positions, strict=True)

    def _arcs_of_crews(self) -> Arcs:
        parts, others = [], {}
        for crew, (node, position) in enumerate(self._placed()):
            if self.books[node.pool_id].is_near_limits(position):
                arcs = self._makers[node.pool_id].exact_arcs(position)
                parts.append(arcs._replace(tail=arcs.tail + crew))
            else:
                others[crew] = (node.pool_id, position)
        arcs = Arcs.join([*parts, *self._arcs_of(others, Deadline(), after_train=False)])
        return arcs._replace(cost=arcs.cost + (arcs.leg != FINISH) * self.district.terms.hiring_cost)

    def _arcs_of(
        self, nodes: Mapping[int, tuple[str, Position]], deadline: Deadline, after_train: bool
    ) -> Iterable[Arcs]:
        by_pool = defaultdict(list)
        for node, (pool_id, _) in nodes.items():
            by_pool[pool_id].append(node)
        batch_size = 1 + CONNECTIONS.pairs_at_once // (1 + len(self.district.legs))
        for pool_id, members in by_pool.items():
            for first in range(0, len(members), batch_size):
                if first:
                    keep_to(deadline)
                batch = members[first : first + batch_size]
                arcs = self._makers[pool_id].arcs([nodes[node][1] for node in batch], after_train)
                yield arcs._replace(tail=np.array(batch, dtype=np.int32)[arcs.tail])

    def _heads(self) -> Array:
        """For each arc, the last of its leg's states, in order of delay and duty, that is no worse than its own."""
        arcs, slots_per_pool = self.arcs, len(self.district.legs) + 1
        states = defaultdict(list)
        for node in sorted(range(len(self.district.crews), len(self.nodes)), key=self.nodes.__getitem__):
            states[self.node_pool[node] * slots_per_pool + self.nodes[node].leg + 1].append(node)
        ranked = np.full((max(map(len, states.values()), default=1), len(self.books) * slots_per_pool), FINISH)
        for slot, nodes in states.items():
            ranked[: len(nodes), slot] = nodes
        slots = self.node_pool[arcs.tail] * slots_per_pool + arcs.leg + 1
        head: Array = ranked[0][slots]
        open_arcs = np.arange(len(slots))
        for rank in ranked[1:]:
            node = rank[slots[open_arcs]]
            late_enough = (node != FINISH) & (self.node_delay[node] <= arcs.delay[open_arcs])
            open_arcs, node = open_arcs[late_enough], node[late_enough]
            fits = self.node_duty[node] <= arcs.duty[open_arcs]
            head[open_arcs[fits]] = node[fits]
        return head
