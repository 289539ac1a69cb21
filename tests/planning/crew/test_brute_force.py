"""The plan and its bound against trying everything, on cases in which all times are multiples of two hours."""

import random
from functools import cache
from itertools import product

import pytest

from tests.planning.crew.cases import DELAY, HOUR, TAXI, crew, crew_extract, plan, pool, run, taxi_link

STEP, HORIZON, LAST_START, RIDE = 2, 48, 72, 2


def cheapest_roster(rules, start, legs, links):
    """A function from a set of legs to the least cost at which this crew works exactly those."""
    home = rules["home_station"]

    def detention(at, hours):
        return (at != home) * max(0, hours - rules["detention_after_minutes"] / HOUR) * rules["detention_cost_per_hour"]

    @cache
    def onward(todo, at, released, duty):
        best = float("inf") if todo else detention(at, HORIZON - released)
        rest = 8 if at != home else 12 if duty > 10 else 10
        for begins in range(released + (rest if at == home else 0), LAST_START, STEP):
            gap = begins - released
            carried = 0 if gap >= rest else duty + (gap if gap < 4 else 0)
            waiting = detention(at, gap)
            for leg in todo:
                origin, destination, departure, hours = legs[leg]
                if origin == at and begins >= departure and carried + hours <= 12:
                    cost = waiting + hours * rules["wage_per_hour"] + (begins - departure) * DELAY
                    if cost < best:
                        best = min(best, cost + onward(todo - {leg}, destination, begins + hours, carried + hours))
            for destination in [b for a, b in links if a == at]:
                cost = waiting + RIDE * rules["deadhead_cost_per_hour"]
                if cost < best:
                    best = min(best, cost + onward(todo, destination, begins + RIDE, min(14, carried + RIDE)))
        return best

    return lambda todo: onward(todo, *start)


def random_case(seed, pairs):
    rng = random.Random(seed)
    links = [*pairs, *((b, a) for a, b in pairs)]
    legs = [(*rng.choice(links), rng.randrange(0, 30, STEP), rng.choice([2, 4, 4, 6, 6, 8, 12])) for _ in range(4)]
    pools = [pool(detention_after_minutes=rng.choice([600, 960])), pool("Q", rng.choice("HA"), wage_per_hour=65)]
    members = [pools[0], rng.choice(pools), rng.choice(pools)][: rng.randint(2, 3)]
    starts = [(rng.choice("HA"), rng.randrange(-14, 2, STEP), rng.choice([0, 6, 12])) for _ in members]
    crews = [
        crew(f"c{n}", at, released * HOUR, rules["pool_id"], last_duty_minutes=duty * HOUR)
        for n, (rules, (at, released, duty)) in enumerate(zip(members, starts, strict=True))
    ]
    trains = [run(f"t{n}", *leg) for n, leg in enumerate(legs)]
    districts = [taxi_link(a, b) for a, b in pairs]
    extract = crew_extract(trains, crews, {"horizon_days": 2}, crew_pools=pools, crew_districts=districts)
    costs = [cheapest_roster(rules, start, legs, links) for rules, start in zip(members, starts, strict=True)]
    optimum = min(
        sum(cost(frozenset(leg for leg, owner in enumerate(owners) if owner == n)) for n, cost in enumerate(costs))
        for owners in product(range(len(costs)), repeat=len(legs))
    )
    return plan(extract), optimum


@pytest.mark.parametrize("seed", range(12))
def test_two_terminals_are_solved_exactly(seed):
    result, optimum = random_case(seed, ["HA"])
    assert result.lower_bound <= optimum + 0.01
    assert result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("pairs", [["HA", "HB"], ["HA", "HB", "AB"]], ids=["star", "triangle"])
def test_three_terminals_are_solved_to_within_one_taxi_ride(pairs, seed):
    result, optimum = random_case(seed, pairs)
    assert result.lower_bound - 0.01 <= optimum <= result.objective <= optimum + RIDE * TAXI
