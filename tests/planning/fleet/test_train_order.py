"""The search for an order in a through train, against trying every order."""

import random
from collections import Counter
from itertools import product

import pytest

from railplan.planning.fleet.model.rules.order import MOST_RUNS_IN_FREE_ORDER
from railplan.planning.railway.from_extract import railway_of
from railplan.planning.railway.order import orders_in
from railplan.planning.railway.through import through_trains
from tests.planning.fleet.train_order import Tie, any_order, keeps_rules
from tests.small_extracts import make_extract, train


def journey_of(units_on, ends, reversals):
    """One train over legs 0, 1, …, with what the search finds and the ties that it has to keep."""
    legs = range(len(units_on))
    tables = {
        "trains": [train(str(leg), f"S{leg}", f"S{leg + 1}", 100 * leg, 90) for leg in legs],
        "stations": [{"station_id": f"S{leg}", "coupling_end": end} for leg, end in enumerate(ends, start=1)],
        "continuations": [
            {"from_train": str(leg), "to_train": str(leg + 1), "reverses": reverses}
            for leg, reverses in enumerate(reversals)
        ],
    }
    through = through_trains(railway_of(make_extract({"cycle_days": 1}, **tables)))
    loads = {(str(leg), 1): Counter(units_on[leg]) for leg in legs}
    staying = {link: loads[link.arrival] & loads[link.departure] for link in through.links}
    ties = [
        Tie(leg, leg + 1, frozenset(units_on[leg]) & set(units_on[leg + 1]), reversals[leg], ends[leg])
        for leg in legs[:-1]
    ]
    found = orders_in(through, through.journeys[0], loads, staying)
    return found and {int(run[0]): [member.label for member in order] for run, order in found.items()}, ties


@pytest.mark.parametrize("seed", range(6))
def test_an_order_is_found_if_there_is_one(seed):
    draw, outcomes = random.Random(seed), set()
    for _ in range(25):
        names, units_on = iter(range(99)), [[-1, -2]]
        for _ in range(4):
            units = units_on[-1]
            grows = len(units) == 1 or (len(units) < 4 and draw.random() < 0.5)
            units_on.append([*units, next(names)] if grows else draw.sample(units, draw.randint(1, len(units) - 1)))
        ends, reversals = draw.choices([None, "front", "rear"], k=4), draw.choices([False, True], k=4)
        found, ties = journey_of(units_on, ends, reversals)
        assert (found is None) == (any_order(dict(enumerate(units_on)), ties) is None)
        assert found is None or keeps_rules(found, ties)
        outcomes.add(found is None)
    assert outcomes == {False, True}


@pytest.mark.parametrize("changes", list(product((False, True), repeat=MOST_RUNS_IN_FREE_ORDER - 1)))
def test_a_short_train_at_stations_that_couple_at_either_end_always_has_an_order(changes):
    """One unit for each way to board at a stop that adds and to leave at a later one that takes off."""
    stops = list(enumerate(changes, start=1))
    boardings = [0, *(stop for stop, adds in stops if adds)]
    leavings = [len(changes) + 1, *(stop for stop, adds in stops if not adds)]
    units = [(on, off) for on, off in product(boardings, leavings) if on < off]
    units_on = [[(on, off) for on, off in units if on <= leg < off] for leg in range(len(changes) + 1)]
    found, ties = journey_of(units_on, [None] * len(changes), [False] * len(changes))
    assert keeps_rules(found, ties)
