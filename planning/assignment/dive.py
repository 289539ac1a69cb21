"""From the relaxation to a plan: fix the choices that it has nearly made, solve it again, and repeat."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.assignment.relaxation import Relaxation
from railplan.planning.solver.first_order import Iterate, relax
from railplan.planning.solver.highs import Options, solve
from railplan.planning.solver.program import Indices, Vector

DECIDED = 0.98
"""A choice with this much weight in the relaxation is taken."""

import os

FLEET_FIRMNESS = float(os.environ.get("FF", 0.5))
"""Once a commodity's count is fixed, straying from it costs this share of its ownership on top."""

_COMPLETION: Options = {"mip_rel_gap": 5e-3, "mip_max_nodes": 20, "mip_heuristic_run_feasibility_jump": False}


@dataclass(frozen=True)
class Pace:
    """Each round also fixes `share` of the undecided choices, and then takes `steps` on the relaxation.

    `charge` is how much of a light move's fixed cost is put on the consists that make it, which keeps the
    relaxation from using more light moves than a plan would. `noise` varies the costs from one seed to the next.
    """

    share: float
    steps: int
    charge: float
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
        self.layout, self.uncut = relaxation.layout, relaxation.uncut
        self.random = np.random.default_rng(pace.seed)
        owned, iterate = self.layout.owned, relaxation.iterate
        self.program = relaxation.program.with_leeway(
            owned, FLEET_FIRMNESS * self.layout.model.ownership(self.uncut.cost), most=20
        )
        self.values = np.concatenate([iterate.values, np.zeros(2 * len(owned))])
        self.duals, self.balance = iterate.duals.copy(), iterate.balance
        self.free = self.program.upper > self.program.lower
        self.cost = self.program.cost * self.random.uniform(1 - pace.noise, 1 + pace.noise, len(self.free))

    def run(self) -> Vector | None:
        layout = self.layout
        if self.pace.noise or (self.pace.charge and len(layout.opens)):
            self._resolve(2 * self.pace.steps)
        while FLEET_FIRMNESS and self.free[layout.owned].any():
            self._fix_fleet(layout.owned[self.free[layout.owned]])
            self._resolve(self.pace.steps)
        for columns, owner in ((layout.usual, layout.train), (layout.works, layout.run)):
            while self.free[columns].any():
                if self.stop.is_set() or self.deadline.passed:
                    return None
                self._fix_some(columns[self.free[columns]], owner)
                self._resolve(self.pace.steps // 2 if self.hurry.passed else self.pace.steps)
        return self._complete()

    def _fix_fleet(self, columns: Indices) -> None:
        """Round the counts of half the commodities. Done first, this lets every later choice adapt to them."""
        wanted = self.values[columns] + self.random.uniform(-0.3, 0.3, len(columns)) * (self.pace.noise > 0)
        nearest = np.argsort(np.abs(self.values[columns] - wanted.round()), kind="stable")[: max(2, len(columns) // 2)]
        for column, count in zip(columns[nearest], wanted[nearest].round(), strict=True):
            least = np.zeros(self.uncut.column_count)
            least[self.layout.owned] = np.floor(self.values[self.layout.owned] + 0.01)
            least[column] = count
            rows = self.uncut.by_column[:, [column]].indices
            limits = rows[np.isinf(self.uncut.row_lower[rows])]
            fits = (self.uncut.matrix[limits] @ least <= self.uncut.row_upper[limits]).all()
            self.values[column] = count if fits else np.floor(self.values[column] + 0.01)
            self.free[column] = False

    def _fix_some(self, columns: Indices, owner: Indices) -> None:
        """Each owner, a train or a run, takes one of its columns."""
        ranked = columns[np.argsort(-self.values[columns], kind="stable")]
        favourites = ranked[np.sort(np.unique(owner[ranked], return_index=True)[1])]
        decided = int((self.values[favourites] >= DECIDED).sum())
        share = max(self.pace.share, 0.6) if self.hurry.passed else self.pace.share
        taken = favourites[: decided + max(1, int(share * (len(favourites) - decided)))]
        settled = columns[np.isin(owner[columns], owner[taken])]
        self.values[settled], self.free[settled] = 0, False
        self.values[taken] = 1

    def _resolve(self, steps: int) -> None:
        part, rows = replace(self.program, cost=self._charged(self.pace.charge)).restricted(self.free, self.values)
        start = Iterate(self.values[self.free], self.duals[rows], self.balance)
        iterate = relax(part, 1e-4, steps, lambda: self.stop.is_set() or self.deadline.passed, start)
        self.values[self.free], self.duals[rows] = iterate.values, iterate.duals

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
        values, free = self.values[: uncut.column_count], self.free[: uncut.column_count]
        free[layout.owned] = True
        part, _ = replace(uncut, cost=self._charged(1)[: len(values)], is_integer=is_integer).restricted(free, values)
        outcome = solve(part, self.deadline, options=_COMPLETION, stop=self.stop)
        if outcome.values is None:
            return None
        values[free] = outcome.values
        values[layout.opens], values[layout.owned] = layout.least_opens(values), values[layout.owned].round()
        return values
