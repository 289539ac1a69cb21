"""The linear relaxation of a model, tightened with cuts: the lower bound, and the guide of the search."""

import copy
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from railplan.planning.fleet.search.layout import Layout
from railplan.planning.fleet.search.light_cuts import LightCuts
from railplan.planning.solver.dual_bound import Certificate, dual_bound
from railplan.planning.solver.first_order import relax
from railplan.planning.solver.program import Program, Vector

STEPS_PER_BOUND = 1024


class Relaxation:
    """`program` is the given one followed by the cuts that are in use, and `iterate` nearly solves it."""

    def __init__(self, program: Program, layout: Layout, stopped: Callable[[], bool]) -> None:
        self.uncut = self.program = program
        self.layout = layout
        self._best_bound = -math.inf
        self.iterate = relax(program, 1e-3, 4096, stopped)
        self.first_steps = self.iterate.steps
        """How many steps a rough solution took, which tells how hard the program is."""
        self._note_bound()

    @property
    def reduced_costs(self) -> Vector:
        reduced: Vector = self.program.cost - self.program.matrix.T @ self.iterate.duals
        return reduced

    def add_cuts(self, stopped: Callable[[], bool], most_rounds: int = 12) -> None:
        """Add rounds of cuts, and drop those that have gone slack, until the value stops rising."""
        separator, own_rows = LightCuts(self.layout), len(self.uncut.row_lower)
        for _ in range(most_rounds if len(self.layout.opens) else 0):
            values, duals = self.iterate.values, self.iterate.duals
            fresh = separator.violated(values, stopped)
            if stopped() or not fresh.shape[0]:
                return
            is_tight = (duals[own_rows:] < 0) | ((self.program.matrix @ values)[own_rows:] > -0.02)
            kept = own_rows + np.flatnonzero(is_tight)
            program = self.uncut
            for rows in (self.program.matrix[kept], fresh):
                program = program.with_rows(rows, np.full(rows.shape[0], -np.inf), np.zeros(rows.shape[0]))
            duals = np.concatenate([duals[:own_rows], duals[kept], np.zeros(fresh.shape[0])])
            self.program, self.iterate = program, relax(program, 1e-4, 768, stopped, replace(self.iterate, duals=duals))
            self._note_bound()
            if program.value(self.iterate.values) < program.value(values) * (1 + 2e-5):
                return

    def sharpen(self, gap: float, most_steps: int, stopped: Callable[[], bool]) -> None:
        """Go on until the value and the bound agree to within the relative gap, and keep the best duals met."""
        for _ in range(most_steps // STEPS_PER_BOUND):
            if stopped():
                return
            self.iterate = relax(self.program, 0, STEPS_PER_BOUND, stopped, self.iterate)
            bound, value = self._note_bound(), self.program.value(self.iterate.values)
            if abs(value - bound) <= gap * abs(value):
                return

    def with_cost(self, cost: Vector) -> "Relaxation":
        """The relaxation of another objective, which starts from this one's cuts and solution."""
        twin = copy.copy(self)
        twin.uncut, twin.program = replace(self.uncut, cost=cost), replace(self.program, cost=cost)
        twin._best_bound = -math.inf
        twin._note_bound()
        return twin

    def certify(self, cost: Vector) -> Certificate:
        """A bound on an objective much like this one, from the best duals seen so far."""
        program, duals = self._best
        return dual_bound(replace(program, cost=cost), duals)

    def _note_bound(self) -> float:
        bound = dual_bound(self.program, self.iterate.duals).bound
        if bound > self._best_bound:
            self._best_bound, self._best = bound, (self.program, self.iterate.duals)
        return bound
