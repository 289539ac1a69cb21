"""What to minimise, in order, and how a bound on it is rounded."""

import math
from dataclasses import dataclass

import numpy as np

from railplan.core.settings.fleet import AssignmentSettings
from railplan.planning.fleet.model.model import Model
from railplan.planning.solver.program import Vector

TIE_BREAKS = {"cost": ("units", "distance"), "units": ("distance", "cost"), "distance": ("units", "cost")}
DEFAULT_CHANGE_PENALTY = 0.1
"""As a share of the average cost of a run."""

SHIFT_WEIGHT = 1e-3
"""What shifting every run would add to the search's objective, as a share of it."""


@dataclass(frozen=True)
class Objective:
    """`levels` are minimised one after the other. `pure` is the first of them without its penalties."""

    pure: Vector
    levels: tuple[Vector, ...]
    counts_units: bool
    blend: Vector
    """One objective for the search, in which each level counts for little beside the first."""
    breach_prices: Vector
    """Well above anything that breaking a rule could save."""

    @property
    def has_penalties(self) -> bool:
        return not np.array_equal(self.pure, self.levels[0])

    def rounded(self, bound: float) -> float:
        """The bound, raised to what a plan could actually have."""
        bound = max(bound, 0)
        return math.ceil(bound - 1e-4) if self.counts_units and self.pure.any() and math.isfinite(bound) else bound


def levels_for(settings: AssignmentSettings, has_costs: bool) -> list[str]:
    """At equal cost, fewer changes to through trains win. Where nothing costs anything, they count last.

    A price on changes would mean nothing if distance came before cost.
    """
    ties = TIE_BREAKS[settings.objective]
    names = [settings.objective, *sorted(ties, key=lambda name: bool(settings.change_cost) and name != "cost")]
    names.insert(names.index("cost") + 1 if has_costs else len(names), "recompositions")
    return names


def objective_of(model: Model) -> Objective:
    settings = model.problem.railway.settings.assignment
    measures = {name: model.measure(name) for name in TIE_BREAKS}
    change_penalty = settings.change_penalty
    if change_penalty is None:
        change_penalty = DEFAULT_CHANGE_PENALTY * _typical(model, measures["cost"]) / len(model.problem.timings)
    pure, changes = measures[settings.objective], model.measure("changes") * change_penalty
    measures["cost"] = measures["cost"] + model.measure("transfer_penalties") + changes
    measures["cost"] += settings.change_cost * model.measure("recompositions")
    names = levels_for(settings, has_costs=bool(measures["cost"].any()))
    levels = [measures.get(name, model.measure(name)) for name in (*names, "time_away")]
    if settings.objective != "cost":
        levels.insert(1, changes)
    # Without any costs or distances in the extract, the next level decides.
    first, *ties = [level for level in levels if level.any()] or [measures["units"]]
    counts_units, scale = first is measures["units"], _typical(model, first)
    # A whole unit must outweigh all that follows, while costs and distances differ by far less.
    weight, blend = min(0.01 * scale, 0.5) if counts_units else 1e-6 * scale, first.copy()
    for level in ties:
        blend, weight = blend + weight / _typical(model, level) * level, weight * 0.05
    if (shift := model.measure("shift")).any():
        ties.append(shift)
        blend += SHIFT_WEIGHT * scale / _typical(model, shift) * shift
    breach_price = 4 * (blend.max() + model.ownership(blend).max())
    return Objective(pure, (first, *ties), counts_units, blend, breach_price * model.measure("breach"))


def _typical(model: Model, level: Vector) -> float:
    """Twice what the runs themselves add, since units also wait and ride idle."""
    runs = len(model.problem.timings)
    return float(2 * np.abs(level[model.columns("works")]).mean() * runs or np.abs(level).max() or 1)
