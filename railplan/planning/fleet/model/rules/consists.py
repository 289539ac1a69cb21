"""Rules on which consists are used: the same each day, few in all, and the same as before."""

import math
from collections import defaultdict

from railplan.core.errors import Cause
from railplan.planning.fleet.model.side_rule import side_rule
from railplan.planning.fleet.model.variables import Broken, Variables
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Run
from railplan.planning.solver.statement import Terms, ones, times


@side_rule(applies=lambda problem: problem.usual_choices)
def consistency(model: Variables) -> None:
    """Each train has one usual consist, and few runs depart from it.

    Σ_c usual[train, c] = 1;  usual[train, c] ≤ works[run, c] + departs[run, c];  Σ departs ≤ (1 − share) × runs.
    """
    problem = model.problem
    share = problem.railway.settings.assignment.min_consistency
    allowed = math.floor(len(problem.timings) * (1 - share) + 1e-6)
    worked = _worked(model)
    by_train: dict[str, Terms] = defaultdict(list)
    departures: Terms = []
    usuals = model.variables("usual", [1] * len(problem.usual_choices), about=problem.usual_choices)
    for (train_id, consist), usual in zip(problem.usual_choices, usuals, strict=True):
        by_train[train_id].append((1, usual))
        for day in problem.railway.trains[train_id].days:
            about = ((train_id, day), consist)
            departs = ones([model.variable("departs", 1, integer=False, about=about)] if allowed else [])
            follows = times(-1, worked[(train_id, day), consist] + departs)
            model.at_most("follows_usual", [(1, usual), *follows], 0, about)
            departures += departs
    for train_id, terms in by_train.items():
        model.equal("one_usual", terms, 1, train_id)
    if departures:
        excess = model.breach("consistency", weight=0.5, explain=_inconsistent)
        model.at_most("consistency", [*departures, (-1, excess)], allowed)


def _inconsistent(broken: Broken) -> Cause:
    share = math.floor(broken.schedule.consistency * 100) / 100
    message = "The trains cannot keep their usual consists on enough days."
    return Cause("consistency", (), message, f"Lower assignment.min_consistency to {share}.")


@side_rule(applies=lambda problem: problem.railway.settings.assignment.max_consist_types)
def consist_variety(model: Variables) -> None:
    """Only the best p consists work trains (section 3.3.4): works[run, c] ≤ kept[c];  Σ kept ≤ p."""
    most = model.problem.railway.settings.assignment.max_consist_types
    consists = sorted({option.active for option in model.problem.options})
    if most is None or len(consists) <= most:
        return
    kept = dict(zip(consists, model.variables("kept", [1] * len(consists), about=consists), strict=True))
    for (run, consist), works in _worked(model).items():
        model.at_most("consist_is_kept", [*works, (-1, kept[consist])], 0, (run, consist))
    excess = model.breach("variety", weight=20, explain=_too_varied)
    model.at_most("consist_variety", [*ones(kept.values()), (-1, excess)], most)


def _too_varied(broken: Broken) -> Cause:
    count = len(set(broken.schedule.active_consists.values()))
    message = f"The trains need {count} different consists."
    return Cause("variety", (), message, f"Raise assignment.max_consist_types to {count}.")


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
