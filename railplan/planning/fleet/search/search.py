"""The project's own method: a tightened relaxation, dives from it, neighbourhood search, and a closing proof."""

import copy
import itertools
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.model.objective import Goal
from railplan.planning.fleet.search.dive import Pace, dive
from railplan.planning.fleet.search.effort import Effort
from railplan.planning.fleet.search.exact import solve_in_order, without_breaches
from railplan.planning.fleet.search.layout import Layout
from railplan.planning.fleet.search.lns import NOTABLE_GAIN, Improver
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.fleet.search.vertex_dive import suits_vertex_dive, vertex_dive
from railplan.planning.solver.program import FEASIBILITY_TOLERANCE, Vector

THREADS = 2
GRACE_SECONDS = 10
"""How long past the deadline the first dive may go on, since a late plan is better than none."""

MOST_DIVES_AT_A_TIME = 16
MOST_COLUMNS_TO_CLOSE = 8000
CLOSING_NODES = 300
REPAIR_PATIENCE = 40
RIVAL_PATIENCE = 10
REPAIR_SHARE = 0.25
"""About what it costs to repair a breach, as a share of its price."""

STEPS_OF_A_HARD_PROGRAM = 4000
SHORTEST_SPAN_SECONDS = 5
BOUND_GAP = 2e-4
QUICK = Pace(share=0.35, steps=256, charge=0.7, margin=0.03)


@dataclass(frozen=True)
class Found:
    """`values` may break rules. `bound` is on the goal's objective, and infinite if no valid plan exists."""

    values: Vector | None
    bound: float
    is_optimal: bool = False


def search(model: Model, goal: Goal, deadline: Deadline, effort: Effort, start: Vector | None = None) -> Found:
    with _threads() as (pool, stop):
        return _Search(model, goal, deadline, effort, pool, stop).run(start)


@contextmanager
def _threads() -> Iterator[tuple[Executor, threading.Event]]:
    """Threads, and the signal that stops their work when the caller leaves, as on Ctrl-C."""
    stop, pool = threading.Event(), ThreadPoolExecutor(THREADS)
    try:
        yield pool, stop
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


class _Search:
    def __init__(
        self, model: Model, goal: Goal, deadline: Deadline, effort: Effort, pool: Executor, stop: threading.Event
    ) -> None:
        self.model, self.goal, self.deadline, self.pool, self.stop = model, goal, deadline, pool, stop
        self.effort = effort
        self.late = Deadline.after(max(deadline.seconds_left, effort.latest.seconds_left) + GRACE_SECONDS)
        self.hurry = deadline.share(0.6)
        self.bounding = deadline.share(0.45)
        self.relaxation = Relaxation(
            replace(model.program, cost=goal.blend + goal.breach_prices), Layout(model), lambda: self.hurry.passed
        )
        pairs = min(MOST_DIVES_AT_A_TIME, effort.rows_to_dive // len(model.program.row_lower)) // THREADS
        self.dive_count, self.seeds = max(effort.fewest_dives, THREADS * pairs), itertools.count(effort.first_seed)
        self.bound = -math.inf
        self.is_optimal = False

    def run(self, start: Vector | None) -> Found:
        plans = self._first_plans(start)
        if not plans:
            return Found(None, self.bound)
        effort, improver = self.effort, self._repaired(plans)
        if not improver.is_valid and start is not None and not self.dive_count:
            improver = self._repaired([improver.values, *self._quick_plan()])
        if not improver.is_valid:
            return Found(improver.values, self.bound)
        if effort.closes and self._gap(improver.values) < 1e-3:
            self._close(improver)
        if not self.is_optimal:
            # Once the units are proven fewest, the tie-breaks are still worth some work.
            is_good_enough = (lambda _: False) if self.goal.counts_units else self._is_good_enough
            improver.run(is_good_enough, effort.patience, self.deadline.share(0.3 if effort.uses_all_time else 1))
        if not self.is_optimal and effort.closes and not self._is_good_enough(improver.values):
            self._close(improver)
        if not self.is_optimal and effort.uses_all_time and self.deadline.seconds_left < math.inf:
            self._use_time_left(improver)
        return Found(improver.values, self.bound, self.is_optimal)

    def _first_plans(self, start: Vector | None) -> list[Vector]:
        """One thread makes a cautious plan at once while the other tightens the relaxation; then both dive from it."""
        tightened = self.pool.submit(self._tighten, copy.copy(self.relaxation))
        is_valid = start is not None and self.model.measure("breach") @ start <= FEASIBILITY_TOLERANCE
        plans = [] if start is None else [start]
        if start is None or (self.dive_count and not is_valid):
            plans += self._quick_plan()
        self.relaxation = tightened.result()
        return plans + self._dives(self.hurry)

    def _use_time_left(self, improver: Improver) -> None:
        """Take turns: a fresh dive can save a whole unit that no neighbourhood does, and those save the rest.

        The neighbourhoods get as long as the dives took, and go on while they gain in each such span.
        """
        value = self.relaxation.uncut.value
        while not self.deadline.passed and not self._is_good_enough(improver.values):
            started = time.monotonic()
            if plans := self._dives(self.deadline):
                improver.consider(self._improved_briefly(plans, self._is_good_enough, self.deadline.share(0.1)))
            span_seconds, before = max(time.monotonic() - started, SHORTEST_SPAN_SECONDS), math.inf
            while value(improver.values) < before * (1 - NOTABLE_GAIN):
                before, span = value(improver.values), Deadline.after(min(span_seconds, self.deadline.seconds_left))
                improver.run(self._is_good_enough, self.effort.patience, span)

    def _dives(self, hurry: Deadline) -> list[Vector]:
        plans = self.pool.map(partial(self._dive, hurry), itertools.islice(self.seeds, self.dive_count))
        return [plan for plan in plans if plan is not None]

    def _quick_plan(self) -> list[Vector]:
        plan = self.pool.submit(dive, self.relaxation, QUICK, self.hurry, self.late, self.stop).result()
        return [] if plan is None else [plan]

    def _repaired(self, plans: list[Vector]) -> Improver:
        """A valid plan matters more than the time that later stages were to have."""
        improver = Improver(self.relaxation, plans, self.pool, self.stop)
        hopeful = min(plans, key=self._value_once_repaired)
        if improver.is_valid and hopeful is not improver.values:
            improver.consider(self._improved_briefly([hopeful], lambda _: True, self.deadline))
        improver.run(lambda _: True, REPAIR_PATIENCE, self.late)
        return improver

    def _improved_briefly(
        self, plans: list[Vector], is_good_enough: Callable[[Vector], bool], deadline: Deadline
    ) -> Vector:
        """A fresh plan needs a few neighbourhoods before it can be compared with one that has had them."""
        rival = Improver(self.relaxation, plans, self.pool, self.stop)
        rival.run(is_good_enough, RIVAL_PATIENCE, deadline)
        return rival.values

    def _value_once_repaired(self, values: Vector) -> float:
        return float((self.goal.blend + REPAIR_SHARE * self.goal.breach_prices) @ values)

    def _stopped(self) -> bool:
        return self.stop.is_set() or self.bounding.passed

    def _tighten(self, relaxation: Relaxation) -> Relaxation:
        goal = self.goal
        relaxation.add_cuts(self._stopped, self.effort.cut_rounds)
        relaxation.sharpen(BOUND_GAP, self.effort.bound_steps, self._stopped)
        pure, bounding = goal.objective + goal.breach_prices, relaxation
        if goal.has_penalties or goal.counts_units:
            bounding = relaxation.with_cost(pure)
            bounding.sharpen(BOUND_GAP, self.effort.bound_steps // 2, self._stopped)
        self.bound = goal.rounded(bounding.certify(pure).bound)
        return relaxation

    def _dive(self, hurry: Deadline, seed: int) -> Vector | None:
        if hurry.passed:
            return None
        if suits_vertex_dive(self.relaxation) and (seed < THREADS or len(self.model.problem.networks) == 1):
            return vertex_dive(self.relaxation, seed, hurry, self.deadline, self.stop)
        charge, margin = (0.6, 0.3)[seed % 2], (0.01, 0.025, 0.025, 0.01)[seed % 4]
        steps = 1024 if self.relaxation.first_steps > STEPS_OF_A_HARD_PROGRAM else 256
        pace = Pace(share=0.15, steps=steps, charge=charge, margin=margin, noise=0.002 * (seed > 0), seed=seed)
        return dive(self.relaxation, pace, hurry, self.deadline, self.stop)

    def _gap(self, values: Vector) -> float:
        value = float(self.goal.objective @ values)
        return (value - max(self.bound, self.effort.enough)) / value if value > 1e-9 else 0

    def _is_good_enough(self, values: Vector) -> bool:
        return (
            not self.goal.has_penalties
            and self._gap(values) <= self.model.problem.railway.settings.assignment.target_gap
        )

    def _close(self, improver: Improver) -> None:
        """Drop the columns whose reduced costs rule out a plan as good. If few are left, HiGHS can settle the rest."""
        level, relaxation, deadline = self.goal.levels[0], self.relaxation, self.deadline.share(0.3)
        bound, reduced_costs = relaxation.certify(level + self.goal.breach_prices)
        value = float(level @ improver.values)
        program = without_breaches(self.model, relaxation.program)
        hopeless = program.is_integer & (bound + reduced_costs > value + 1e-6 * (1 + value)) & (improver.values < 0.5)
        if deadline.passed or (program.is_integer & ~hopeless).sum() > MOST_COLUMNS_TO_CLOSE:
            return
        program = replace(program, upper=np.where(hopeless, 0, program.upper))
        outcome = solve_in_order(program, self.goal, deadline, improver.values, {"mip_max_nodes": CLOSING_NODES})
        if outcome.values is not None:
            improver.values = min(outcome.values, improver.values, key=relaxation.uncut.value)
            self.is_optimal = outcome.is_optimal
            if not self.goal.has_penalties:
                self.bound = max(self.bound, self.goal.rounded(min(outcome.bound, value)))
