"""The transitions of the composition model (Fioole et al. 2006), which say how a through train gets from one consist
to the next. They rule out no plan, but without them the relaxation swaps types at a stop a little at a time.
"""

import operator
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import Literal, NamedTuple

from railplan.planning.fleet.model.variables import Variables
from railplan.planning.fleet.network.consists import may_ride
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Run
from railplan.planning.railway.railway import Railway
from railplan.planning.railway.through import Link
from railplan.planning.solver.statement import Terms, times

MOST_PAIRS = 1000
"""Of consists, for one link. With more, the weaker relaxation is the lesser evil."""

Kind = Literal["keeps", "adds", "drops"]
Load = Counter[Consist]


class Transition(NamedTuple):
    """From one consist to another, and the least that must then arrive, stay on and leave."""

    before: Consist
    after: Consist
    kind: Kind
    loads: tuple[Load, Load, Load]


def transitions(model: Variables, link: Link, changes: Mapping[Kind, Terms], breach: Terms) -> None:
    """Σ takes = 1, within the consists chosen;  Σ load × takes ≤ what arrives, stays on and leaves, by commodity."""
    problem, about = model.problem, (link.arrival, link.departure)
    before, after = _taken_by(model, link.arrival), _taken_by(model, link.departure)
    if len(problem.networks) == 1 or len(before) * len(after) > MOST_PAIRS:
        return
    chosen: dict[tuple[str, object], Terms] = defaultdict(list)
    loaded: dict[tuple[int, Consist], Terms] = defaultdict(list)
    kinds = frozenset(kind for kind, terms in changes.items() if terms)
    for transition in _transitions(problem.railway, link.trains, tuple(before), tuple(after), kinds):
        takes = model.variable("transition", 1, integer=False, about=(about, *transition[:3]))
        for side, key in (("any", None), *zip(("before", "after", "kind"), transition[:3], strict=True)):
            chosen[side, key].append((1, takes))
        for part, load in enumerate(transition.loads):
            for commodity, count in load.items():
                loaded[part, commodity].append((count, takes))
    model.at_most("one_transition", times(-1, chosen["any", None] + breach), -1, about)
    counted = changes if problem.railway.settings.assignment.change_cost else {}
    for side, limits in (("before", before), ("after", after), ("kind", counted)):
        for key, terms in limits.items():
            if chosen[side, key]:
                model.at_most("transition_fits", chosen[side, key] + times(-1, terms), 0, (about, key))
    for (part, commodity), terms in loaded.items():
        model.at_most("transition_is_carried", terms + times(-1, _carried(model, link, part, commodity)), 0, about)


def _taken_by(model: Variables, run: Run) -> dict[Consist, Terms]:
    """1 if the consist takes the run."""
    problem, taken = model.problem, defaultdict(list)
    for option in (option for timing in problem.timings[run] for option in problem.options_of[timing]):
        taken[problem.options[option].consist].append((1.0, model.works[option]))
    return taken


def _carried(model: Variables, link: Link, part: int, commodity: Consist) -> Terms:
    if part == 1:
        return [(1, model.stays_on[link][commodity])] if commodity in model.stays_on[link] else []
    timings = model.problem.timings[link.departure if part else link.arrival]
    return [term for timing in timings for term in model.carried(timing, commodity)]


@lru_cache(maxsize=512)
def _transitions(
    railway: Railway,
    trains: tuple[str, str],
    befores: tuple[Consist, ...],
    afters: tuple[Consist, ...],
    kinds: frozenset[Kind],
) -> list[Transition]:
    """Where changes are free, one that needs more units than another between the same consists is left out."""
    found = []
    for before, after in product(befores, afters):
        ways = [way for way in _between(railway, trains, before, after) if way.kind in kinds or way.kind == "keeps"]
        if not railway.settings.assignment.change_cost:
            ways = [way for way in ways if not any(_needs_less(other, way) for other in ways)]
        found += ways
    return found


def _needs_less(one: Transition, other: Transition) -> bool:
    return one.loads != other.loads and all(map(operator.le, one.loads, other.loads))


def _between(railway: Railway, trains: tuple[str, str], before: Consist, after: Consist) -> Iterator[Transition]:
    """The shorter of the two trains stays on whole, so the longer one has the units of both consists."""
    arriving, leaving = (Counter(railway.commodities_in(consist)) for consist in (before, after))
    both = arriving | leaving
    longer = Consist.coupled(both.elements())
    fits_before, fits_after = (
        both == own or (not railway.chooses_formations and may_ride(railway.trains[key], longer))
        for key, own in zip(trains, (arriving, leaving), strict=True)
    )
    if fits_before and fits_after:
        yield Transition(before, after, "keeps", (both, both, both))
    if fits_after and both != arriving:
        yield Transition(before, after, "adds", (arriving, arriving, both))
    if fits_before and both != leaving:
        yield Transition(before, after, "drops", (both, leaving, leaving))
