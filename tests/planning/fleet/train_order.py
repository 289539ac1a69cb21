"""The order in a through train by trying every one, for small trains."""

from itertools import permutations
from typing import NamedTuple


class Tie(NamedTuple):
    """The `staying` units go on from one leg to another. Of several into one leg, those listed first arrive first."""

    arrival: object
    departure: object
    staying: frozenset
    reverses: bool
    coupling_end: str | None


def any_order(units_on, ties):
    """An order of the units on each leg that keeps the rules; None if there is none."""
    legs = list(dict.fromkeys(leg for tie in ties for leg in tie[:2]))

    def extended(orders):
        if len(orders) == len(legs):
            return orders
        leg = legs[len(orders)]
        for order in permutations(units_on[leg]):
            tried = orders | {leg: list(order)}
            if keeps_rules(tried, ties) and (found := extended(tried)):
                return found
        return None

    found = extended({})
    return found if found is None else {leg: list(units) for leg, units in units_on.items()} | found


def keeps_rules(orders, ties):
    return all(_keeps(tie, orders, ties) for tie in ties if tie.arrival in orders and tie.departure in orders)


def _keeps(tie, orders, ties):
    arriving, leaving = orders[tie.arrival][:: -1 if tie.reverses else 1], orders[tie.departure]
    if [unit for unit in arriving if unit in tie.staying] != [unit for unit in leaving if unit in tie.staying]:
        return False
    joined = [other for other in ties if other.departure == tie.departure]
    fronts = [min(map(leaving.index, other.staying)) for other in joined]
    if fronts != sorted(fronts, reverse=tie.coupling_end == "front"):
        return False
    for order, siblings in ((arriving, [other for other in ties if other.arrival == tie.arrival]), (leaving, joined)):
        own = [at for at, unit in enumerate(order) if unit in tie.staying]
        kept = [at for at, unit in enumerate(order) if any(unit in other.staying for other in siblings)]
        if any(places[-1] - places[0] >= len(places) for places in (own, kept)):
            return False
        if (tie.coupling_end == "rear" and kept[0] > 0) or (tie.coupling_end == "front" and kept[-1] < len(order) - 1):
            return False
    return True
