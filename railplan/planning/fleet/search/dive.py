"""From the relaxation to a plan: fix the choices that it has nearly made, solve it again, and repeat."""

import threading
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.fleet.search.tuning import TUNING, Pace
from railplan.planning.fleet.search.vertex_dive import whole_vertex
from railplan.planning.solver.first_order import Iterate, relax
from railplan.planning.solver.program import Indices, Mask, Vector


def dive(
    relaxation: Relaxation, pace: Pace, hurry: Deadline, deadline: Deadline, stop: threading.Event
) -> Vector | None:
    """A solution of the elastic program. Past `hurry` the rounds grow, and at `deadline` the dive is given up."""
    return _Dive(relaxation, pace, hurry, deadline, stop).run()


class _Dive:
    def __init__(
        self, relaxation: Relaxation, pace: Pace, hurry: Deadline, deadline: Deadline, stop: threading.Event
    ) -> None:
        self.pace, self.hurry, self.deadline, self.stop = pace, hurry, deadline, stop
        self.relaxation, self.layout, self.uncut = relaxation, relaxation.layout, relaxation.uncut
        program, iterate = relaxation.program, relaxation.iterate
        is_limit = np.isinf(program.row_lower)
        is_limit &= np.isin(np.arange(len(is_limit)), program.by_column[:, self.layout.breaches].indices)
        limits = np.where(is_limit, np.ceil((1 - pace.margin) * program.row_upper), program.row_upper)
        for row, amount in pace.reserves:
            limits[row] = max(0, limits[row] - amount)
        self.program = replace(program, row_upper=np.minimum(limits, program.row_upper))
        self.values, self.duals, self.primal_weight = iterate.values.copy(), iterate.duals.copy(), iterate.primal_weight
        self.free = program.upper > program.lower
        self.cost = program.cost * np.random.default_rng(pace.seed).uniform(
            1 - pace.noise, 1 + pace.noise, len(self.free)
        )

    def run(self) -> Vector | None:
        layout = self.layout
        if self.pace.noise or (self.pace.charge and len(layout.opens)):
            self._resolve(2 * self.pace.steps, self.pace.charge)
        for columns, owner, choice in self._decisions():
            undecided = len(np.unique(owner[columns])) - int(
                (self._weights(columns, owner, choice) >= TUNING.decided).sum()
            )
            while len(columns):
                if self.stop.is_set() or self.deadline.passed:
                    return None
                columns = self._fix_some(columns, owner, choice, TUNING.tail * max(0, undecided))
                self._resolve(self.pace.steps // 2 if self.hurry.passed else self.pace.steps, self.pace.charge)
        return self._complete()

    def _decisions(self) -> Iterator[tuple[Indices, Indices, Indices]]:
        """In turn: the columns, and for each column who decides and which of that one's choices it belongs to.

        The runs of a train that shares its shift decide on it together, since no later step could reconcile them.
        """
        layout, each = self.layout, np.arange(len(self.free))
        yield layout.usual[self.free[layout.usual]], layout.train, each
        yield layout.sharing_a_shift[self.free[layout.sharing_a_shift]], layout.train, layout.timing
        yield layout.works[self.free[layout.works]], layout.run, each

    def _weights(self, columns: Indices, owner: Indices, choice: Indices) -> Vector:
        """For each column, the share that its choice has in the relaxation."""
        _, choices, counts = np.unique(choice[columns], return_inverse=True, return_counts=True)
        totals = np.bincount(owner[columns], self.values[columns])[owner[columns]] if (counts > 1).any() else 1
        weights: Vector = np.bincount(choices, self.values[columns])[choices] / np.maximum(totals, 1e-9)
        return weights

    def _fix_some(self, columns: Indices, owner: Indices, choice: Indices, tail: float) -> Indices:
        """Some owners take their favourite choice. Returns the columns of the others."""
        weights = self._weights(columns, owner, choice)
        ranked = np.argsort(-weights, kind="stable")
        favourites = ranked[np.sort(np.unique(owner[columns[ranked]], return_index=True)[1])]
        decided = int((weights[favourites] >= TUNING.decided).sum())
        share = max(self.pace.share, TUNING.hurried_share) if self.hurry.passed else self.pace.share
        taken = columns[favourites[: decided + max(1, int(share * max(tail, len(favourites) - decided)))]]
        taken = self._one_for_each_journey(taken, decided)
        is_settled, is_chosen = np.isin(owner[columns], owner[taken]), np.isin(choice[columns], choice[taken])
        dropped = columns[is_settled & ~is_chosen]
        self.values[dropped], self.free[dropped] = 0, False
        if choice is not self.layout.timing:
            self.values[taken], self.free[taken] = 1, False
        return columns[~is_settled]

    def _one_for_each_journey(self, taken: Indices, decided: int) -> Indices:
        """The legs of a through train could take favourites that do not go together, so they choose in turn."""
        journey = self.layout.journey[taken]
        is_kept = (journey < 0) | (np.arange(len(taken)) < decided)
        is_kept[decided + np.unique(journey[decided:], return_index=True)[1]] = True
        kept: Indices = taken[is_kept]
        return kept

    def _resolve(self, steps: int, charge: float) -> None:
        cost = self._charged(charge)
        working = self._working_set(cost)
        part, rows = self.program.restricted(working, self.values)
        start = Iterate(self.values[working], self.duals[rows], self.primal_weight)
        part = replace(part, cost=cost[working])
        iterate = relax(part, 1e-4, steps, lambda: self.stop.is_set() or self.deadline.passed, start)
        self.values[working], self.duals[rows] = iterate.values, iterate.duals

    def _working_set(self, cost: Vector) -> Mask:
        """The free columns, less the unused choices that are furthest from paying. Each round prices them anew."""
        choices = self.layout.priced
        unused = choices[self.free[choices] & (self.values[choices] <= 0)]
        reduced = (cost - self.program.by_column.T @ self.duals)[unused]
        used = np.count_nonzero(self.values[choices])
        spare = max(TUNING.fewest_spare_choices, TUNING.spare_choices_per_used * used, np.count_nonzero(reduced < 0))
        working = self.free.copy()
        working[unused[np.argsort(reduced, kind="stable")[spare:]]] = False
        return working

    def _charged(self, charge: float) -> Vector:
        """The costs with some of each light move's fixed cost shared among the consists now on it."""
        layout, cost = self.layout, self.cost.copy()
        sharing = np.maximum(1, np.bincount(layout.light_of_ride, self.values[layout.light_rides], len(layout.opens)))
        cost[layout.light_rides] += (charge * cost[layout.opens] / sharing)[layout.light_of_ride]
        cost[layout.opens] *= 1 - charge
        return cost

    def _complete(self) -> Vector | None:
        """With the active consists fixed and the light moves charged in full, what is left is nearly a flow."""
        layout, uncut = self.layout, self.uncut
        is_integer = uncut.is_integer.copy()
        is_integer[layout.opens] = False
        is_integer[layout.owned] = False
        cost = self._charged(1)
        for _ in range(2):
            self._resolve(self.pace.steps, charge=1)
        values, free = self.values, self._working_set(cost)
        part, _ = replace(uncut, cost=cost, is_integer=is_integer).restricted(free, values)
        found = whole_vertex(
            part, self.relaxation, layout.is_works[free], self.pace.seed, self.hurry, self.deadline, self.stop
        )
        if found is None:
            return None
        values[free] = found
        values[layout.opens], values[layout.owned] = layout.least_opens(values), values[layout.owned].round()
        return values if uncut.admits(values) else None
