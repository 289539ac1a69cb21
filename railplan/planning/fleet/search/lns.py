"""Large neighbourhood search: HiGHS solves one neighbourhood after another, on two threads.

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
from railplan.planning.fleet.search.tuning import TUNING
from railplan.planning.solver.highs import LIGHT_ROOT, Outcome, solve
from railplan.planning.solver.program import Mask, Vector


class _Question(NamedTuple):
    shape: Shape
    free: Mask
    before: Vector
    answer: Future[Outcome]


@dataclass
class _Record:
    """The size that suits a shape, and its recent gain and effort."""

    choices: float = TUNING.first_choices
    gain: float = 0.0
    effort: float = 0.0


class LargeNeighbourhoodSearch:
    """`values` is the best solution so far, at first the best of `plans`."""

    def __init__(self, relaxation: Relaxation, plans: Sequence[Vector], pool: Executor, stop: threading.Event) -> None:
        self.relaxation, self.pool, self.stop = relaxation, pool, stop
        self.values = min(plans, key=relaxation.uncut.value)
        favoured = np.max(plans, axis=0) > 0.5
        self._neighbourhoods = Neighbourhoods(relaxation.uncut, relaxation.layout, relaxation.reduced_costs, favoured)
        self._random = np.random.default_rng(relaxation.layout.problem.railway.settings.seed)
        self._records = {shape: _Record() for shape in (*SHAPES, REPAIR)}
        self._stalled = 0
        """Neighbourhoods since the last notable gain. The more there are, the harder the next is tried."""

    @property
    def is_valid(self) -> bool:
        return self.relaxation.layout.model.keeps_rules(self.values)

    def run(self, is_good_enough: Callable[[Vector], bool], patience: int, deadline: Deadline) -> None:
        """Go on until the plan is good enough, has stalled for `patience` neighbourhoods, or time is up."""
        program = self.relaxation.uncut
        questions: deque[_Question] = deque()
        milestone, fruitless = program.value(self.values), 0
        while True:
            is_over = fruitless >= patience or deadline.passed or (self.is_valid and is_good_enough(self.values))
            while not is_over and len(questions) < TUNING.neighbourhoods_in_flight:
                questions.append(self._ask(deadline, most_nodes=max(1, self._stalled - 10)))
            if not questions:
                return
            self._merge(questions.popleft(), iterations=TUNING.iterations_per_neighbourhood * (1 + self._stalled / 30))
            fruitless, self._stalled = fruitless + 1, self._stalled + 1
            if program.value(self.values) < milestone - TUNING.notable_gain * abs(milestone):
                milestone, fruitless, self._stalled = program.value(self.values), 0, 0

    def consider(self, plan: Vector) -> None:
        """Go on from the plan if it is better."""
        if self.relaxation.uncut.value(plan) < self.relaxation.uncut.value(self.values):
            self.values, self._stalled = plan, 0

    def _ask(self, deadline: Deadline, most_nodes: int) -> _Question:
        """Most gains come at the root, in a third of the time, so HiGHS branches only once they have dried up."""
        shape = (
            REPAIR if not self.is_valid and self._random.random() < TUNING.repair_chance else self._promising_shape()
        )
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
        growth = TUNING.growth if outcome.is_optimal and outcome.effort < iterations else TUNING.shrinkage
        record.choices = float(
            np.clip(record.choices * growth, TUNING.fewest_choices, len(self.values) + TUNING.fewest_choices)
        )
        record.gain, record.effort = 0.9 * record.gain + max(gain, 0), 0.9 * record.effort + outcome.effort + 500

    def _promising_shape(self) -> Shape:
        """Half the time any shape, and otherwise one in proportion to its recent gain for its effort."""
        yields = np.array([self._records[shape].gain / max(self._records[shape].effort, 1) for shape in SHAPES]) + 1e-12
        return SHAPES[self._random.choice(len(SHAPES), p=0.5 / len(SHAPES) + 0.5 * yields / yields.sum())]
