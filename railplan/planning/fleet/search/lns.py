"""Improves a plan by letting HiGHS solve one neighbourhood after another, on two threads.

Answers are merged in the order in which their questions were asked, and sizes adapt to simplex iterations rather
than to seconds, so the same inputs give the same plan.
"""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.search.neighbourhoods import REPAIR, SHAPES, Neighbourhoods, Shape
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.solver.highs import LIGHT_ROOT, Outcome, solve
from railplan.planning.solver.program import FEASIBILITY_TOLERANCE, Mask, Vector

QUESTIONS_IN_FLIGHT = 5
FIRST_CHOICES = 1200
ITERATIONS_PER_QUESTION = 2500
NOTABLE_GAIN = 1e-4
"""A share of the objective. The search has stalled while its gains add up to less."""


class _Question(NamedTuple):
    shape: Shape
    free: Mask
    before: Vector
    answer: Future[Outcome]


@dataclass
class _Record:
    """The size that suits a shape, and its recent gain and effort."""

    choices: float = FIRST_CHOICES
    gain: float = 0.0
    effort: float = 0.0


class Improver:
    """`values` is the best solution so far, at first the best of `plans`."""

    def __init__(self, relaxation: Relaxation, plans: Sequence[Vector], pool: Executor, stop: threading.Event) -> None:
        self.relaxation, self.pool, self.stop = relaxation, pool, stop
        self.values = min(plans, key=relaxation.uncut.value)
        favoured = np.max(plans, axis=0) > 0.5
        self._neighbourhoods = Neighbourhoods(relaxation.uncut, relaxation.layout, relaxation.reduced_costs, favoured)
        self._random = np.random.default_rng(0)
        self._records = {shape: _Record() for shape in (*SHAPES, REPAIR)}
        self._stalled = 0
        """Neighbourhoods since the last notable gain. The more there are, the harder the next is tried."""

    @property
    def is_valid(self) -> bool:
        return bool(self.values[self.relaxation.layout.breaches].sum() <= FEASIBILITY_TOLERANCE)

    def run(self, is_good_enough: Callable[[Vector], bool], patience: int, deadline: Deadline) -> None:
        """Go on until the plan is good enough, has stalled for `patience` neighbourhoods, or time is up."""
        program = self.relaxation.uncut
        questions: deque[_Question] = deque()
        milestone, fruitless = program.value(self.values), 0
        while True:
            is_over = fruitless >= patience or deadline.passed or (self.is_valid and is_good_enough(self.values))
            while not is_over and len(questions) < QUESTIONS_IN_FLIGHT:
                questions.append(self._ask(deadline, most_nodes=max(1, self._stalled - 10)))
            if not questions:
                return
            self._merge(questions.popleft(), iterations=ITERATIONS_PER_QUESTION * (1 + self._stalled / 30))
            fruitless, self._stalled = fruitless + 1, self._stalled + 1
            if program.value(self.values) < milestone - NOTABLE_GAIN * abs(milestone):
                milestone, fruitless, self._stalled = program.value(self.values), 0, 0

    def consider(self, plan: Vector) -> None:
        """Go on from the plan if it is better."""
        if self.relaxation.uncut.value(plan) < self.relaxation.uncut.value(self.values):
            self.values, self._stalled = plan, 0

    def _ask(self, deadline: Deadline, most_nodes: int) -> _Question:
        """Most gains come at the root, in a third of the time, so HiGHS branches only once they have dried up."""
        shape = REPAIR if not self.is_valid and self._random.random() < 0.7 else self._promising_shape()
        free = self._neighbourhoods.pick(self.values, shape, int(self._records[shape].choices), self._random)
        # The cuts hold for valid plans only.
        program = self.relaxation.program if self.is_valid else self.relaxation.uncut
        part, before = program.restricted(free, self.values)[0], self.values[free]
        options = LIGHT_ROOT | {"mip_rel_gap": 1e-5, "mip_max_nodes": most_nodes}
        return _Question(shape, free, before, self.pool.submit(solve, part, deadline, before, options, self.stop))

    def _merge(self, question: _Question, iterations: float) -> None:
        """Apply the answer's change if it still fits the plan, which other answers may have changed since."""
        program, outcome, gain = self.relaxation.uncut, question.answer.result(), 0.0
        if outcome.values is not None:
            merged = self.values.copy()
            merged[question.free] += outcome.values - question.before
            gain = program.value(self.values) - program.value(merged)
            if gain >= 0 and program.admits(merged):
                self.values = merged
        record = self._records[question.shape]
        growth = 1.15 if outcome.is_optimal and outcome.effort < iterations else 0.8
        record.choices = float(np.clip(record.choices * growth, 200, len(self.values) + 200))
        record.gain, record.effort = 0.9 * record.gain + max(gain, 0), 0.9 * record.effort + outcome.effort + 500

    def _promising_shape(self) -> Shape:
        """Half the time any shape, and otherwise one in proportion to its recent gain for its effort."""
        yields = np.array([self._records[shape].gain / max(self._records[shape].effort, 1) for shape in SHAPES]) + 1e-12
        return SHAPES[self._random.choice(len(SHAPES), p=0.5 / len(SHAPES) + 0.5 * yields / yields.sum())]
