"""Which consists may work each train, listed or built from the fleet."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement

from railplan.planning.railway.consist import Consist, UnitType
from railplan.planning.railway.movement import active_cost, train_movement
from railplan.planning.railway.railway import Railway, Service, Train

MOST_BUILT_CONSISTS = 24
"""Each whole consist is a commodity with a network of its own, so only the most useful are kept."""

MOST_MIXTURES = 5000
"""Past so many ways to fill a consist of one size, only those of one or two types are tried."""

_TOLERANCE = 1e-6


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
        "seats": (train.passengers, consist.total("seats")),
        "first-class seats": (train.passengers_first, consist.total("seats_first")),
    }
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


def candidate_consists(railway: Railway) -> dict[str, list[Consist]]:
    """The consists to consider for each train. A train that nothing can pull gets none."""
    by_needs: dict[object, list[Consist]] = {}
    candidates = {}
    for train_id, train in railway.trains.items():
        needs = _needs(train)
        if needs not in by_needs:
            by_needs[needs] = _worthwhile_consists(railway, train)
        candidates[train_id] = by_needs[needs]
    if railway.listed_consists or railway.assigns_single_units:
        return candidates
    # A whole consist also works trains that need less, to get where it is wanted next.
    kept = _most_useful(railway, candidates)
    return {
        train_id: [
            consist for consist in kept if _is_permitted(railway, train, consist) and not shortfalls(train, consist)
        ]
        for train_id, train in railway.trains.items()
    }


def _needs(train: Train) -> object:
    """Trains that agree in this have the same candidates."""
    return (
        *(train.tonnage, train.hp_per_ton, train.grade_factor, train.passengers, train.passengers_first),
        *(train.min_units, train.max_units, train.max_cars, train.allowed_types, train.barred_types),
        train.less_preferred_types,
    )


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


def _worthwhile_consists(railway: Railway, train: Train) -> list[Consist]:
    """The consists that can work the train, without built ones in which a unit might as well ride idle."""
    able: list[Consist] = []
    size, growing = 0, True
    for consist in permitted_consists(railway, train):
        if consist.size > size:
            if not growing and not railway.listed_consists:
                break
            size, growing = consist.size, False
        if shortfalls(train, consist):
            growing = True
        elif railway.listed_consists or not any(_replaces(railway, smaller, consist) for smaller in able):
            able.append(consist)
            growing = True
    return able


def _replaces(railway: Railway, smaller: Consist, larger: Consist) -> bool:
    """Whether working with `smaller`, and letting the rest of `larger` ride idle, is never worse."""
    if not smaller.counts <= larger.counts:
        return False
    settings = railway.settings.assignment
    if settings.max_consist_types and railway.assigns_single_units:
        return False
    if settings.objective != "cost":
        return True
    if smaller.size == 1 and settings.single_unit_penalty:
        return False
    spare = (railway.fleet[type_id] for type_id in larger.counts - smaller.counts)
    return not railway.assigns_single_units or all(
        unit.deadhead_cost_per_hour <= unit.active_cost_per_hour for unit in spare
    )


def _most_useful(railway: Railway, candidates: Mapping[str, list[Consist]]) -> list[Consist]:
    """Pick consists one by one: each the one that most lowers the cost of giving every train its cheapest."""
    everything = sorted({consist for consists in candidates.values() for consist in consists})
    if len(everything) <= MOST_BUILT_CONSISTS:
        return everything
    costs = {consist: _standalone_costs(railway, consist) for consist in everything}
    unserved_cost = 10 * max(cost for by_train in costs.values() for cost in by_train.values()) + 1
    best = {train_id: unserved_cost for train_id, consists in candidates.items() if consists}
    kept: list[Consist] = []
    coverage: Counter[str] = Counter()

    def merit(consist: Consist) -> tuple[float, float]:
        # Once nothing more is saved, variety helps most when a type's fleet runs short.
        saving = sum(max(0, best[train_id] - cost) for train_id, cost in costs[consist].items())
        return saving, -max(coverage[type_id] for type_id in consist.type_ids)

    while costs and (len(kept) < MOST_BUILT_CONSISTS or unserved_cost in best.values()):
        unseen = [unit for unit in railway.fleet if not coverage[unit] and any(unit in c.counts for c in costs)]
        fresh = unseen and len(kept) >= MOST_BUILT_CONSISTS - len(unseen)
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
            busy_cycles = (run.ready_minute - run.needed_minute) / railway.cycle_minutes
            per_run = active_cost(railway, run, consist) + busy_cycles * (
                railway.ownership_cost(consist) + consist.size
            )
            costs[train_id] = per_run * len(train.days)
    return costs
