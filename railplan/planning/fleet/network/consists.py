"""Which consists may work each train, listed or built from the fleet."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement
from math import comb
from typing import NamedTuple

from railplan.planning.fleet.network.assumptions import Assumption, Assumptions
from railplan.planning.railway.consist import Consist, UnitType
from railplan.planning.railway.movement import active_cost, train_movement
from railplan.planning.railway.railway import Railway, Service, Train

MOST_BUILT_CONSISTS = 24
"""Each whole consist is a commodity with a network of its own, so only the most useful are kept."""

MOST_MIXTURES = 5000
"""Past so many ways to fill a consist of one size, only those of one or two types are tried."""

MOST_CANDIDATES = 200
"""Once a train has so many consists, no longer ones are built for it."""

_TOLERANCE = 1e-6


class Candidates(NamedTuple):
    """The consists to consider for each train. A train that nothing can pull has none."""

    by_train: dict[str, list[Consist]]
    assumes: Assumptions


def may_ride(service: Service, consist: Consist) -> bool:
    """Whether the consist may be on the train or light move at all."""
    if consist.size > service.max_units or not service.barred_types.isdisjoint(consist.type_ids):
        return False
    return not isinstance(service, Train) or service.max_cars is None or consist.total("cars") <= service.max_cars


def shortfalls(train: Train, consist: Consist) -> dict[str, tuple[float, float]]:
    """What the train needs and the consist lacks, as (needed, supplied) by name."""
    demands = {
        "units": (train.min_units, consist.size),
        "tons of rating": (train.tonnage, consist.total("tonnage_rating") * train.grade_factor),
        "horsepower": (train.tonnage * train.hp_per_ton, consist.total("horsepower")),
    }
    if train.cost_per_standing is None:
        demands["seats"] = (train.passengers, consist.total("seats"))
        demands["first-class seats"] = (train.passengers_first, consist.total("seats_first"))
    return {name: (needed, supplied) for name, (needed, supplied) in demands.items() if supplied < needed - _TOLERANCE}


def permitted_consists(railway: Railway, train: Train) -> Iterator[Consist]:
    """The consists within the train's limits, powerful enough or not, smallest first."""
    if railway.listed_consists:
        yield from (consist for consist in railway.listed_consists if _is_permitted(railway, train, consist))
        return
    types = [unit for unit in railway.fleet.values() if _is_permitted(railway, train, Consist((unit,)))]
    for size in range(1, train.max_units + 1):
        of_size = [consist for consist in _mixtures(types, size) if _is_permitted(railway, train, consist)]
        if not of_size:
            return
        yield from of_size


def candidate_consists(railway: Railway, is_broad: bool = False) -> Candidates:
    """A whole consist also works trains that need less, or only a part of it, to get where it is wanted next.

    Consists that the fleet is too small for are left out, unless they are needed to tell what it lacks.
    """
    by_needs: dict[object, list[Consist]] = {}
    needs = {train: _needs(railway, train) for train in railway.trains.values()}
    assumes = set()
    for train, key in needs.items():
        if key not in by_needs:
            by_needs[key], is_complete = _worthwhile_consists(railway, train)
            by_needs[key] = by_needs[key] if is_broad else list(filter(is_in_fleet, by_needs[key])) or by_needs[key]
            assumes |= set() if is_complete else {Assumption.LIKELY_CONSISTS}
    candidates = {train.train_id: by_needs[key] for train, key in needs.items()}
    if railway.assigns_single_units and not railway.lists_formations:
        return Candidates(candidates, frozenset(assumes))
    kept = sorted({consist for consists in by_needs.values() for consist in consists})
    if railway.chooses_formations:
        kept = sorted({*kept, *(c for c in railway.listed_consists if is_broad or is_in_fleet(c))})
    elif any(consist.size > 1 for consist in kept):
        assumes.add(Assumption.WHOLE_CONSISTS)
    most = MOST_BUILT_CONSISTS * (3 if is_broad else 1)
    if len(kept) > most and not railway.listed_consists:
        kept = _most_useful(railway, candidates, most)
        assumes.add(Assumption.LIKELY_CONSISTS)
    for key, train in {key: train for train, key in needs.items()}.items():
        by_needs[key] = [
            consist for consist in kept if may_ride(train, consist) and able_parts(railway, train, consist)
        ]
    return Candidates({train.train_id: by_needs[key] for train, key in needs.items()}, frozenset(assumes))


def able_parts(railway: Railway, train: Train, consist: Consist) -> list[Consist]:
    """The parts of a consist that can work the train while the rest is idle, the longest first."""
    return [
        part
        for part in consist.parts
        if (not railway.listed_consists or part in railway.listed_consists)
        and _is_permitted(railway, train, part)
        and not shortfalls(train, part)
    ]


def _needs(railway: Railway, train: Train) -> object:
    """Trains that agree in this have the same candidates."""
    return (
        *(train.tonnage, train.hp_per_ton, train.grade_factor, train.passengers, train.passengers_first),
        *(train.min_units, train.max_units, train.max_cars, train.allowed_types, train.barred_types),
        *(train.less_preferred_types, _is_run_through(railway, train)),
    )


def _is_run_through(railway: Railway, train: Train) -> bool:
    return railway.stations[train.origin].is_foreign or railway.stations[train.destination].is_foreign


def _is_permitted(railway: Railway, train: Train, consist: Consist) -> bool:
    return (
        train.allowed_types.issuperset(consist.type_ids)
        and may_ride(train, consist)
        and consist.total("axles") <= railway.settings.assignment.max_active_axles
    )


def _mixtures(types: Sequence[UnitType], size: int) -> list[Consist]:
    groups = []
    for group in combinations_with_replacement(types, size):
        groups.append(group)
        if len(groups) > MOST_MIXTURES:
            pairs = combinations(types, 2)
            groups = sorted({group for pair in pairs for group in combinations_with_replacement(pair, size)})
            break
    return [Consist(group) for group in groups]


def _worthwhile_consists(railway: Railway, train: Train) -> tuple[list[Consist], bool]:
    """The consists that can work the train, and whether none that could matter is missing.

    Built ones in which a unit might as well ride idle are left out.
    """
    able: list[Consist] = []
    size, growing, is_complete = 0, True, True
    for consist in permitted_consists(railway, train):
        if consist.size > size and not railway.listed_consists:
            if not growing or len(able) >= MOST_CANDIDATES:
                is_complete &= not growing
                break
            size, growing = consist.size, False
            is_complete &= comb(len(train.allowed_types - train.barred_types) + size - 1, size) <= MOST_MIXTURES
        if shortfalls(train, consist):
            growing = True
        elif railway.listed_consists or not any(_replaces(railway, train, smaller, consist) for smaller in able):
            able.append(consist)
            growing = True
    return able, is_complete


def is_in_fleet(consist: Consist) -> bool:
    """Whether the fleet has the units to form it."""
    return all(unit.count is None or consist.counts[unit.type_id] <= unit.count for unit in consist.units)


def _replaces(railway: Railway, train: Train, smaller: Consist, larger: Consist) -> bool:
    """Whether working with `smaller`, and letting the rest of `larger` ride idle, is never worse."""
    if not smaller.counts <= larger.counts or train.shortage_cost(smaller) > train.shortage_cost(larger):
        return False
    settings = railway.settings.assignment
    # A foreign railroad limits the idle units, and one consist for several trains counts once.
    if railway.assigns_single_units and (settings.max_consist_types or _is_run_through(railway, train)):
        return False
    if settings.objective != "cost":
        return True
    if smaller.size == 1 and settings.single_unit_penalty:
        return False
    if not railway.assigns_single_units and larger.size > 2:
        return True  # a pair shows that whole consists leave something out, without listing every longer one
    return all(unit.deadhead_cost_per_hour <= unit.active_cost_per_hour for unit in larger.without(smaller).units)


def _most_useful(railway: Railway, candidates: Mapping[str, list[Consist]], most: int) -> list[Consist]:
    """Pick consists one by one: each the one that most lowers the cost of giving every train its cheapest."""
    everything = sorted({consist for consists in candidates.values() for consist in consists})
    costs = {consist: _standalone_costs(railway, consist) for consist in everything}
    unserved_cost = 10 * max(cost for by_train in costs.values() for cost in by_train.values()) + 1
    best = {train_id: unserved_cost for train_id, consists in candidates.items() if consists}
    kept: list[Consist] = []
    coverage: Counter[str] = Counter()

    def merit(consist: Consist) -> tuple[float, float]:
        # Once nothing more is saved, variety helps most when a type's fleet runs short.
        saving = sum(max(0, best[train_id] - cost) for train_id, cost in costs[consist].items())
        return saving, -max(coverage[type_id] for type_id in consist.type_ids)

    while costs and (len(kept) < most or unserved_cost in best.values()):
        unseen = [unit for unit in railway.fleet if not coverage[unit] and any(unit in c.counts for c in costs)]
        fresh = unseen and len(kept) >= most - len(unseen)
        choice = max((consist for consist in costs if not fresh or unseen[0] in consist.counts), key=merit)
        kept.append(choice)
        coverage.update(choice.counts.keys())
        for train_id, cost in costs.pop(choice).items():
            best[train_id] = min(best[train_id], cost)
    return sorted(kept)


def _standalone_costs(railway: Railway, consist: Consist) -> dict[str, float]:
    """For each train that the consist can work: the cost of its runs, with ownership until it is ready again."""
    costs = {}
    for train_id, train in railway.trains.items():
        if _is_permitted(railway, train, consist) and not shortfalls(train, consist):
            run = train_movement(railway, train, day=1)
            busy_cycles = (run.ready_minute - run.needed_minute) / railway.cycle.minutes
            per_run = active_cost(railway, run, consist) + train.shortage_cost(consist)
            per_run += busy_cycles * (railway.ownership_cost(consist) + consist.size)
            costs[train_id] = per_run * len(train.days)
    return costs
