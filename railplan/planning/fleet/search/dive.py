"""From the relaxation to a plan: fix the choices that it has nearly made, solve it again, and repeat."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.fleet.search.vertex_dive import whole_vertex
from railplan.planning.solver.first_order import Iterate, relax
from railplan.planning.solver.program import Indices, Mask, Vector

DECIDED = 0.98
"""A choice with this much weight in the relaxation is taken."""

TAIL = 0.04
"""Once only this share of the choices is undecided, the rounds stop getting smaller."""

SPARE_CHOICES_PER_USED = 2
FEWEST_SPARE_CHOICES = 3000


@dataclass(frozen=True)
class Pace:
    """Each round also fixes `share` of the undecided choices, and then takes `steps` on the relaxation.

    `charge` is how much of a light move's fixed cost is put on the consists that make it, which keeps the
    relaxation from using more light moves than a plan would. `margin` is the share of each limit, such as
    a fleet, that is kept back to round up into. `noise` varies the costs from one seed to the next.
    """

    share: float
    steps: int
    charge: float
    margin: float = 0.005
    noise: float = 0.0
    seed: int = 0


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
        self.program = replace(program, row_upper=limits)
        self.values, self.duals, self.balance = iterate.values.copy(), iterate.duals.copy(), iterate.balance
        self.free = program.upper > program.lower
        self.cost = program.cost * np.random.default_rng(pace.seed).uniform(
            1 - pace.noise, 1 + pace.noise, len(self.free)
        )

    def run(self) -> Vector | None:
        layout = self.layout
        if self.pace.noise or (self.pace.charge and len(layout.opens)):
            self._resolve(2 * self.pace.steps, self.pace.charge)
        for columns, owner in ((layout.usual, layout.train), (layout.works, layout.run)):
            undecided = len(np.unique(owner[columns])) - int((self.values[columns] >= DECIDED).sum())
            while self.free[columns].any():
                if self.stop.is_set() or self.deadline.passed:
                    return None
                self._fix_some(columns[self.free[columns]], owner, TAIL * undecided)
                self._resolve(self.pace.steps // 2 if self.hurry.passed else self.pace.steps, self.pace.charge)
        return self._complete()

    def _fix_some(self, columns: Indices, owner: Indices, tail: float) -> None:
        """Each owner, a train or a run, takes one of its columns."""
        ranked = columns[np.argsort(-self.values[columns], kind="stable")]
        favourites = ranked[np.sort(np.unique(owner[ranked], return_index=True)[1])]
        decided = int((self.values[favourites] >= DECIDED).sum())
        share = max(self.pace.share, 0.6) if self.hurry.passed else self.pace.share
        taken = favourites[: decided + max(1, int(share * max(tail, len(favourites) - decided)))]
        settled = columns[np.isin(owner[columns], owner[taken])]
        self.values[settled], self.free[settled] = 0, False
        self.values[taken] = 1

    def _resolve(self, steps: int, charge: float) -> None:
        cost = self._charged(charge)
        working = self._working_set(cost)
        part, rows = self.program.restricted(working, self.values)
        start = Iterate(self.values[working], self.duals[rows], self.balance)
        part = replace(part, cost=cost[working])
        iterate = relax(part, 1e-4, steps, lambda: self.stop.is_set() or self.deadline.passed, start)
        self.values[working], self.duals[rows] = iterate.values, iterate.duals

    def _working_set(self, cost: Vector) -> Mask:
        """The free columns, less the unused choices that are furthest from paying. Each round prices them anew."""
        choices = self.layout.choices
        unused = choices[self.free[choices] & (self.values[choices] <= 0)]
        reduced = (cost - self.program.by_column.T @ self.duals)[unused]
        used = np.count_nonzero(self.values[choices])
        spare = max(FEWEST_SPARE_CHOICES, SPARE_CHOICES_PER_USED * used, np.count_nonzero(reduced < 0))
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
        return values
