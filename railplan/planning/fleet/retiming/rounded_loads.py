"""For one commodity: round the relaxation's loads, anneal the times for them, and let a flow choose the loads anew.

The relaxation knows well how many units each run should carry, but a dive that fixes its times loses units blindly.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.assignment.rank import rank
from railplan.planning.fleet.assignment.request import Request
from railplan.planning.fleet.assignment.single_flow import min_cost_flow
from railplan.planning.fleet.assignment.solve import smallest_consists_flow
from railplan.planning.fleet.model.model import build_model
from railplan.planning.fleet.model.objective import objective_of
from railplan.planning.fleet.network.problem import prepare
from railplan.planning.fleet.retiming.anneal import annealed
from railplan.planning.fleet.search.layout import Layout
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.fleet.search.tuning import TUNING
from railplan.planning.railway.movement import Movement
from railplan.planning.railway.schedule import Schedule, Trip

PATIENCE = 60
"""Roundings in a row that may bring no better objective."""

_TRACE = 0.01
_AGAINST_THE_RELAXATION = 5


def by_rounded_loads(
    request: Request, start: Schedule, grid: Sequence[Movement], bound: float, deadline: Deadline
) -> Schedule:
    """A plan at least as good as `start`, for a request that is a min-cost flow at given times."""
    loads = _Loads(request, grid, start.runs, deadline.share(0.4))

    def attempt(seed: int) -> Schedule | None:
        if not (trips := loads.rounded(np.random.default_rng(seed + 1000 * request.railway.settings.seed))):
            return None
        runs = [trip.movement for trip in annealed(request.railway, trips, seed, deadline) if trip.movement.run]
        return smallest_consists_flow(replace(request, runs=runs))

    best, seed, last_gain = start, 0, 0
    with ThreadPoolExecutor(TUNING.threads) as pool:
        while seed < last_gain + PATIENCE and best.objective > bound and not deadline.passed:
            found = min([best, *filter(None, pool.map(attempt, range(seed, seed + TUNING.threads)))], key=rank)
            seed += TUNING.threads
            best, last_gain = found, seed if found.objective < best.objective else last_gain
    return best


class _Loads:
    """How many of the commodity ride idle on each run and light movement in the relaxation."""

    def __init__(
        self, request: Request, grid: Sequence[Movement], runs: Sequence[Movement], deadline: Deadline
    ) -> None:
        self.active = {run: request.leanest(run) for run in request.consists}
        problem = prepare(replace(request, runs=grid, consists={run: [c] for run, c in self.active.items()}), deadline)
        model = build_model(problem, deadline)
        objective, layout = objective_of(model), Layout(model)
        relaxation = Relaxation(
            replace(model.program, cost=objective.blend + objective.breach_prices), layout, lambda: deadline.passed
        )
        relaxation.sharpen(2e-4, request.effort.bound_steps, lambda: deadline.passed)
        (self.commodity,) = problem.networks
        timed = {movement.run: movement for movement in runs}
        idle, room = dict.fromkeys(runs, 0.0), dict.fromkeys(runs, 0)
        for ride, value in zip(problem.rides, relaxation.iterate.values[layout.rides].tolist(), strict=True):
            movement = problem.movements[ride.movement]
            if movement.run or value > _TRACE:
                movement = timed.get(movement.run, movement)
                idle[movement] = idle.get(movement, 0) + value
                room[movement] = len(runs) if problem.is_repeatable(ride.movement) else ride.most
        self.movements, self.room = list(idle), np.array(list(room.values()))
        self.idle = np.minimum(list(idle.values()), self.room)
        self.working = np.array([problem.load(self.active[m.run])[self.commodity] if m.run else 0 for m in idle])
        self.origins = np.array([layout.stations[movement.service.origin] for movement in idle])
        self.destinations = np.array([layout.stations[movement.service.destination] for movement in idle])

    def rounded(self, random: np.random.Generator) -> list[Trip]:
        """Whole loads near these that balance at each station; none if there are none."""
        least = np.floor(self.idle).astype(np.int64)
        supplies = np.zeros(max(self.origins.max(), self.destinations.max()) + 1, dtype=np.int64)
        np.add.at(supplies, self.destinations, self.working + least)
        np.subtract.at(supplies, self.origins, self.working + least)
        fractions = self.idle - least
        costs = 1 - 2 * fractions + random.uniform(-0.5, 0.5, len(least))
        costs[fractions < _TRACE] = _AGAINST_THE_RELAXATION
        raised = min_cost_flow(self.origins, self.destinations, np.minimum(1, self.room - least), costs, supplies)
        if raised is None:
            return []
        return [
            Trip(movement, self.active[movement.run] if movement.run else None, (self.commodity,) * idle)
            for movement, idle in zip(self.movements, (least + raised).tolist(), strict=True)
            if movement.run or idle
        ]
