"""Rules on which consists are used: the same each day, few in all, and the same as before."""

import math
from collections import defaultdict

from railplan.planning.fleet.model.variables import Variables
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Run
from railplan.planning.solver.statement import Terms, ones, times


def consistency(model: Variables) -> None:
    """Each train has one usual consist, and few runs depart from it.

    Σ_c usual[train, c] = 1;  usual[train, c] ≤ works[run, c] + departs[run, c];  Σ departs ≤ (1 − share) × runs.
    """
    problem = model.problem
    share = problem.railway.settings.assignment.min_consistency
    if not problem.usual_choices:
        return
    allowed = math.floor(len(problem.timings) * (1 - share) + 1e-6)
    worked = _worked(model)
    by_train: dict[str, Terms] = defaultdict(list)
    departures: Terms = []
    usuals = model.variables("usual", [1] * len(problem.usual_choices))
    for (train_id, consist), usual in zip(problem.usual_choices, usuals, strict=True):
        by_train[train_id].append((1, usual))
        for day in problem.railway.trains[train_id].days:
            departs = ones([model.variable("departs", 1, integer=False)] if allowed else [])
            model.at_most("follows_usual", [(1, usual), *times(-1, worked[(train_id, day), consist] + departs)], 0)
            departures += departs
    for terms in by_train.values():
        model.equal("one_usual", terms, 1)
    if departures:
        model.at_most("consistency", [*departures, (-1, model.breach("consistency", weight=0.5))], allowed)


def consist_variety(model: Variables) -> None:
    """Only the best p consists work trains (section 3.3.4): works[run, c] ≤ kept[c];  Σ kept ≤ p."""
    most = model.problem.railway.settings.assignment.max_consist_types
    consists = sorted({option.active for option in model.problem.options})
    if most is None or len(consists) <= most:
        return
    kept = dict(zip(consists, model.variables("kept", [1] * len(consists)), strict=True))
    for (_, consist), works in _worked(model).items():
        model.at_most("consist_is_kept", [*works, (-1, kept[consist])], 0)
    model.at_most("consist_variety", [*ones(kept.values()), (-1, model.breach("variety", weight=20))], most)


def changes(model: Variables) -> None:
    """Count the runs whose active consist is not the one of the plan before (section 3.4.1)."""
    if not (before := model.problem.before):
        return
    changed = (works for (run, consist), works in _worked(model).items() if before.get(run, consist) != consist)
    model.measure("changes", (term for works in changed for term in works))


def _worked(model: Variables) -> dict[tuple[Run, Consist], Terms]:
    """1 if the consist works the run, at whichever timing."""
    worked: dict[tuple[Run, Consist], Terms] = defaultdict(list)
    for run, timings in model.problem.timings.items():
        for option in (option for movement in timings for option in model.problem.options_of[movement]):
            worked[run, model.problem.options[option].active].append((1, model.works[option]))
    return worked
