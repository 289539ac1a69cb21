"""Dives for a valid plan where limits are tight: each saves units before money, and keeps back the last overrun."""

import threading
from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.model.objective import Objective
from railplan.planning.fleet.search.dive import dive
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.fleet.search.tuning import TUNING
from railplan.planning.solver.program import FEASIBILITY_TOLERANCE, Vector


class FrugalDives:
    def __init__(self, relaxation: Relaxation, objective: Objective, deadline: Deadline, stop: threading.Event) -> None:
        self.program, self.layout, self.objective = relaxation.uncut, relaxation.layout, objective
        self.deadline, self.stop = deadline, stop
        self.reserves: Counter[int] = Counter()
        self.count = 0

    def dive(self, last: Vector) -> Vector | None:
        """The next plan, after one that broke rules."""
        self.count += 1
        if self.count % TUNING.frugal_dives_before_forgetting == 0:
            self.reserves.clear()
        kept = last.copy()
        kept[self.layout.breaches] = 0
        overrun = np.where(np.isinf(self.program.row_lower), self.program.matrix @ kept - self.program.row_upper, 0)
        for row in np.flatnonzero(overrun > FEASIBILITY_TOLERANCE).tolist():
            self.reserves[row] += int(np.ceil(TUNING.reserved_share_of_overrun * overrun[row]))
        seed = self.count + 1000 * self.layout.problem.railway.settings.seed
        pace = replace(TUNING.frugal, seed=seed, reserves=tuple(self.reserves.items()))
        return dive(self._relaxation, pace, self.deadline.share(0.5), self.deadline, self.stop)

    @cached_property
    def _relaxation(self) -> Relaxation:
        model, blend = self.layout.model, self.objective.blend
        unit_price = max(model.ownership(blend).max(), blend.max())
        cost = TUNING.frugal_cost_weight * blend + unit_price * model.measure("units") + self.objective.breach_prices
        hurry = self.deadline.share(0.3)
        return Relaxation(replace(self.program, cost=cost), self.layout, lambda: hurry.passed or self.stop.is_set())
