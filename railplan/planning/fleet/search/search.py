"""The project's own method: a tightened relaxation, dives from it, neighbourhood search, and a closing proof."""

import copy
import itertools
import logging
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
from railplan.planning.fleet.model.objective import Objective
from railplan.planning.fleet.search.dive import dive
from railplan.planning.fleet.search.effort import Allowance, Effort
from railplan.planning.fleet.search.exact import solve_in_order, without_breaches
from railplan.planning.fleet.search.frugal import FrugalDives
from railplan.planning.fleet.search.layout import Layout
from railplan.planning.fleet.search.lns import LargeNeighbourhoodSearch
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.fleet.search.tuning import TUNING
from railplan.planning.fleet.search.vertex_dive import suits_vertex_dive, vertex_dive
from railplan.planning.solver.program import Vector

log = logging.getLogger(__name__)

DIVES_PER_SEED = 100_000


@dataclass(frozen=True)
class Found:
    """`values` may break rules. `bound` is on the pure objective, and infinite if the model has no valid plan."""

    values: Vector | None
    bound: float
    is_optimal: bool = False


def search(
    model: Model,
    objective: Objective,
    deadline: Deadline,
    effort: Effort,
    allowance: Allowance,
    start: Vector | None = None,
) -> Found:
    with _threads() as (pool, stop):
        return _Search(model, objective, deadline, effort, allowance, pool, stop).run(start)


@contextmanager
def _threads() -> Iterator[tuple[Executor, threading.Event]]:
    """Threads, and the signal that stops their work when the caller leaves, as on Ctrl-C."""
    stop, pool = threading.Event(), ThreadPoolExecutor(TUNING.threads)
    try:
        yield pool, stop
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


class _Search:
    def __init__(
        self,
        model: Model,
        objective: Objective,
        deadline: Deadline,
        effort: Effort,
        allowance: Allowance,
        pool: Executor,
        stop: threading.Event,
    ) -> None:
        self.model, self.objective, self.effort, self.pool, self.stop = model, objective, effort, pool, stop
        self.deadline, self.late, self.trace = deadline, allowance.late(deadline), allowance.trace
        self.needs_a_plan = allowance.needs_a_plan
        self.hurry, self.bounding = deadline.share(TUNING.careful_share), deadline.share(TUNING.bounding_share)
        program = replace(model.program, cost=objective.blend + objective.breach_prices)
        self.relaxation = Relaxation(program, Layout(model), lambda: self.hurry.passed)
        dives = min(TUNING.most_dives_at_a_time, effort.rows_to_dive // len(model.program.row_lower))
        self.dive_count = max(effort.fewest_dives, dives // TUNING.threads * TUNING.threads)
        self.frugal = FrugalDives(self.relaxation, objective, self.late, stop)
        self.seeds = itertools.count(effort.first_seed)
        self.bound, self.incumbent, self.is_optimal = -math.inf, math.inf, False

    def run(self, start: Vector | None) -> Found:
        plans = self._relax_and_dive(start)
        if not plans:
            return Found(None, self.bound)
        lns = self._repair(plans, has_dived=start is None or self.dive_count > 0)
        if not lns.is_valid:
            lns = self._persist(lns)
        for phase in (self._close_if_near, self._improve, self._close, self._use_time_left):
            if not lns.is_valid or self.is_optimal:
                break
            phase(lns)
        return Found(lns.values, self.bound, self.is_optimal)

    def _relax_and_dive(self, start: Vector | None) -> list[Vector]:
        """One thread makes a cautious plan at once while the other tightens the relaxation; then both dive from it."""
        log.info("relaxation: roughly solved in %s steps", f"{self.relaxation.first_steps:,}")
        tightened = self.pool.submit(self._tighten, copy.copy(self.relaxation))
        plans = [] if start is None else [self._noted("start", start)]
        if start is None or (self.dive_count and not self.model.keeps_rules(start)):
            plans += self._quick_plan()
        if plans and len(self.model.program.row_lower) <= TUNING.early_frugal_rows:
            plans += self._frugal_plans(plans[-1], TUNING.early_frugal_dives)
        self.relaxation = tightened.result()
        self.trace.bound(log, "relaxation", self.bound)
        return plans + self._dives(self.hurry)

    def _repair(self, plans: list[Vector], has_dived: bool) -> LargeNeighbourhoodSearch:
        """A valid plan matters more than the time that later stages were to have."""
        lns = LargeNeighbourhoodSearch(self.relaxation, plans, self.pool, self.stop)
        hopeful = min(plans, key=self._value_once_repaired)
        if lns.is_valid and hopeful is not lns.values:
            lns.consider(self._improved_briefly([hopeful], lambda _: True, self.deadline))
        if not lns.is_valid:
            log.info("repair: the best plan breaks rules by %.1f", self.model.measure("breach") @ lns.values)
        lns.run(lambda _: True, self._repair_patience(), self.late)
        if not lns.is_valid and not has_dived:
            return self._repair([lns.values, *self._quick_plan()], has_dived=True)
        self._noted("repair", lns.values)
        return lns

    def _persist(self, lns: LargeNeighbourhoodSearch) -> LargeNeighbourhoodSearch:
        """Without any plan there is nothing better to do with the time than to dive and repair again."""
        repairs = itertools.count() if self.late.seconds_left < math.inf else range(TUNING.repairs_without_a_limit)
        for _ in repairs:
            if not (plans := self._frugal_plans(lns.values, TUNING.frugal_dives_per_repair)):
                break
            lns.consider(self._noted("repair", self._improved_briefly(plans, lambda _: True, self.late)))
        return lns

    def _close_if_near(self, lns: LargeNeighbourhoodSearch) -> None:
        if self.effort.closes and self._gap(lns.values) < TUNING.closing_gap:
            self._prove(lns)

    def _improve(self, lns: LargeNeighbourhoodSearch) -> None:
        # Once the units are proven fewest, the tie-breaks are still worth some work.
        is_good_enough = (lambda _: False) if self.objective.counts_units else self._is_good_enough
        share = TUNING.first_improvement_share if self.effort.uses_all_time else 1
        self._search_neighbourhoods(lns, is_good_enough, self.deadline.share(share))

    def _close(self, lns: LargeNeighbourhoodSearch) -> None:
        if self.effort.closes and not self._is_good_enough(lns.values):
            self._prove(lns)

    def _use_time_left(self, lns: LargeNeighbourhoodSearch) -> None:
        """Take turns: a fresh dive can save a whole unit that no neighbourhood does, and those save the rest.

        The neighbourhoods get as long as the dives took, and go on while they gain in each such span.
        """
        value, deadline = self.relaxation.uncut.value, self.deadline
        if not self.effort.uses_all_time or deadline.seconds_left == math.inf:
            return
        while not deadline.passed and not self._is_good_enough(lns.values):
            started = time.monotonic()
            if plans := self._dives(deadline):
                lns.consider(self._improved_briefly(plans, self._is_good_enough, deadline.share(TUNING.rival_share)))
            span_seconds, before = max(time.monotonic() - started, TUNING.shortest_span_seconds), math.inf
            while value(lns.values) < before * (1 - TUNING.notable_gain):
                before = value(lns.values)
                self._search_neighbourhoods(lns, self._is_good_enough, deadline.within(span_seconds))

    def _tighten(self, relaxation: Relaxation) -> Relaxation:
        objective, steps = self.objective, self.effort.bound_steps

        def stopped() -> bool:
            return self.stop.is_set() or self.bounding.passed

        relaxation.add_cuts(stopped, self.effort.cut_rounds)
        relaxation.sharpen(TUNING.bound_gap, steps, stopped)
        pure, bounding = objective.pure + objective.breach_prices, relaxation
        if objective.has_penalties or objective.counts_units:
            bounding = relaxation.with_cost(pure)
            bounding.sharpen(TUNING.bound_gap, steps // 2, stopped)
        self.bound = objective.rounded(bounding.certify(pure).bound)
        return relaxation

    def _quick_plan(self) -> list[Vector]:
        plan = self.pool.submit(dive, self.relaxation, TUNING.quick, self.hurry, self.late, self.stop).result()
        return [] if plan is None else [self._noted("quick dive", plan)]

    def _frugal_plans(self, last: Vector, most: int) -> list[Vector]:
        """Dives until one is valid. There are none if a plan is in hand, or if the relaxation shows it hopeless."""
        plans: list[Vector] = []
        while len(plans) < most and self.incumbent == math.inf and self.needs_a_plan and not self._is_hopeless():
            if self.late.passed or (plan := self.pool.submit(self.frugal.dive, last).result()) is None:
                break
            plans.append(last := self._noted("frugal dive", plan))
        return plans

    def _dives(self, hurry: Deadline) -> list[Vector]:
        plans = self.pool.map(partial(self._dive, hurry), itertools.islice(self.seeds, self.dive_count))
        return [self._noted("dive", plan) for plan in plans if plan is not None]

    def _dive(self, hurry: Deadline, number: int) -> Vector | None:
        if hurry.passed:
            return None
        seed = number + DIVES_PER_SEED * self.model.problem.railway.settings.seed
        # Where limits are tight enough for frugal dives, the simplex method stalls and its plans overrun them.
        is_turn = len(self.model.problem.networks) == 1 or (number < TUNING.threads and not self.frugal.count)
        if is_turn and suits_vertex_dive(self.relaxation):
            return vertex_dive(self.relaxation, seed, hurry, self.deadline, self.stop)
        pace = replace(
            TUNING.careful,
            steps=TUNING.careful.steps * (4 if self.relaxation.first_steps > TUNING.steps_of_a_hard_program else 1),
            charge=TUNING.charges[number % len(TUNING.charges)],
            margin=TUNING.margins[number % len(TUNING.margins)],
            noise=TUNING.careful.noise * (seed > 0),
            seed=seed,
            reserves=tuple(self.frugal.reserves.items()) if number % 4 < 2 else (),
        )
        return dive(self.relaxation, pace, hurry, self.deadline, self.stop)

    def _search_neighbourhoods(
        self, lns: LargeNeighbourhoodSearch, is_good_enough: Callable[[Vector], bool], deadline: Deadline
    ) -> None:
        lns.run(lambda values: is_good_enough(self._noted("neighbourhoods", values)), self.effort.patience, deadline)
        self._noted("neighbourhoods", lns.values)

    def _improved_briefly(
        self, plans: list[Vector], is_good_enough: Callable[[Vector], bool], deadline: Deadline
    ) -> Vector:
        rival = LargeNeighbourhoodSearch(self.relaxation, plans, self.pool, self.stop)
        rival.run(is_good_enough, TUNING.rival_patience, deadline)
        return rival.values

    def _prove(self, lns: LargeNeighbourhoodSearch) -> None:
        """Drop the columns whose reduced costs rule out a plan as good. If few are left, HiGHS can settle the rest."""
        objective, relaxation, deadline = self.objective, self.relaxation, self.deadline.share(TUNING.closing_share)
        bound, reduced_costs = relaxation.certify(objective.levels[0] + objective.breach_prices)
        value = float(objective.levels[0] @ lns.values)
        program = without_breaches(self.model, relaxation.program)
        hopeless = program.is_integer & (bound + reduced_costs > value + 1e-6 * (1 + value)) & (lns.values < 0.5)
        if deadline.passed or (left := (program.is_integer & ~hopeless).sum()) > TUNING.closing_columns:
            return
        log.info("closing: %s columns are left", f"{left:,}")
        program = replace(program, upper=np.where(hopeless, 0, program.upper))
        outcome = solve_in_order(program, objective, deadline, lns.values, {"mip_max_nodes": TUNING.closing_nodes})
        if outcome.values is not None:
            lns.consider(self._noted("closing", outcome.values))
            self.is_optimal = outcome.is_optimal
            if self.is_optimal:
                lns.values = outcome.values
            if not objective.has_penalties:
                self.bound = max(self.bound, objective.rounded(min(outcome.bound, value)))
                self.trace.bound(log, "closing", self.bound)

    def _noted(self, phase: str, values: Vector) -> Vector:
        if self.model.keeps_rules(values) and (value := float(self.objective.pure @ values)) < self.incumbent - 1e-6:
            self.incumbent = value
            self.trace.incumbent(log, phase, value)
        return values

    def _is_hopeless(self) -> bool:
        return bool(self.model.measure("breach") @ self.relaxation.iterate.values > TUNING.hopeless_breach)

    def _repair_patience(self) -> int:
        """With a plan in hand, one that even the relaxation cannot make valid is worth little work."""
        return TUNING.rival_patience if self._is_hopeless() and not self.needs_a_plan else TUNING.repair_patience

    def _value_once_repaired(self, values: Vector) -> float:
        return float((self.objective.blend + TUNING.repair_cost_share * self.objective.breach_prices) @ values)

    def _gap(self, values: Vector) -> float:
        value = float(self.objective.pure @ values)
        return (value - max(self.bound, self.effort.enough)) / value if value > 1e-9 else 0

    def _is_good_enough(self, values: Vector) -> bool:
        target_gap = self.model.problem.railway.settings.assignment.target_gap
        return not self.objective.has_penalties and self._gap(values) <= target_gap
