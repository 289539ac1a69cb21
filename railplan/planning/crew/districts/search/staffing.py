"""How many crews a district needs."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, count, islice

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.model.arcs import FINISH
from railplan.planning.crew.districts.model.network import ConnectionNetwork
from railplan.planning.crew.districts.rules.district import Crew, District, Leg, Pool, Position
from railplan.planning.crew.districts.rules.rulebook import Rulebook, guarantee_cost
from railplan.planning.crew.districts.search.refinement import Refinement, with_monotone_rules
from railplan.planning.crew.districts.search.solve import MAX_LEGS_AT_ONCE, DistrictSolution, solve_district

Sizes = Counter[str]
"""A number of crews for each pool."""

_ROUNDS = 6
_LEGS_SAMPLED = 700  # of a long horizon, for the first estimate
_PATIENCE = 3  # crews added without any gain before more are deemed useless


def with_more_crews(district: District, sizes: Mapping[str, int]) -> District:
    """The district with these crews added, each at home and long rested."""
    crews, taken = list(district.crews), {crew.crew_id for crew in district.crews}
    for pool in district.pools:
        rest = max(pool.home_rest_minutes, pool.long_home_rest_minutes)
        released = -2 * MINUTES_PER_DAY - rest
        names = (name for number in count(1) if (name := f"{pool.pool_id}-{number:03d}") not in taken)
        position = Position.at_start(pool.home, released)
        crews += [Crew(name, pool.pool_id, position) for name in islice(names, sizes.get(pool.pool_id, 0))]
    return replace(district, crews=tuple(crews))


def _solve_for_punctuality(district: District, deadline: Deadline) -> DistrictSolution:
    """Rosters with as little delay as can be found, whatever else they cost."""
    rate = 1000 * _dearest_rate(district)
    return solve_district(
        replace(district, terms=replace(district.terms, delay_cost_per_minute=rate)), "auto", deadline
    )


def crews_to_add(district: District, max_delay_minutes: int, deadline: Deadline) -> tuple[Sizes, DistrictSolution]:
    """The fewest more crews found with which no train waits longer than this, and a plan that shows it.

    Where more crews stop helping, the plan is the most punctual one found.
    """
    sizes = _estimate(district, deadline) if not district.crews else Sizes()
    best: tuple[float, Sizes, DistrictSolution] | None = None
    while True:
        staffed = with_more_crews(district, sizes)
        solution = _solve_for_punctuality(staffed, deadline)
        excess = _excess_delay(staffed, solution, max_delay_minutes)
        if best is None or excess.total() < best[0]:
            best = (excess.total(), sizes, solution)
        if not best[0] or sizes.total() >= best[1].total() + _PATIENCE * len(district.pools):
            return best[1:]
        leap = Sizes() if sizes else _pools_for(district, uncoverable_legs(district, max_delay_minutes))
        sizes = sizes + (leap or Sizes([max(excess, key=excess.__getitem__)]))


def uncoverable_legs(district: District, max_delay_minutes: int) -> list[Leg]:
    """The legs left over when as many as possible get their own crew, or earlier leg, to come from in time.

    Each needs one more crew, so any of them proves that the delays cannot be held to the limit.
    """
    network = ConnectionNetwork(with_monotone_rules(replace(district, legs=district.legs[:MAX_LEGS_AT_ONCE])))
    arcs, crews, legs = network.arcs, len(district.crews), len(network.district.legs)
    usable = (arcs.leg != FINISH) & (arcs.delay <= max_delay_minutes)
    tails = arcs.tail[usable]
    sources = np.where(tails < crews, tails, crews + network.node_leg[tails])
    graph = csr_array((np.ones(len(tails)), (sources, arcs.leg[usable])), shape=(crews + legs, legs))
    return [district.legs[leg] for leg in np.flatnonzero(maximum_bipartite_matching(graph) < 0)]


def _pools_for(district: District, legs: Sequence[Leg]) -> Sizes:
    """A crew for each leg, from a pool that is at home where the leg starts if there is one."""
    return Sizes(
        min((pool.home != leg.origin, pool.pool_id) for pool in district.pools if pool.may_work(leg))[1] for leg in legs
    )


def staff(district: District, max_delay_minutes: int | None, deadline: Deadline) -> District:
    """A district without crews, given the fewest that keep its trains on time.

    Where crews have guarantees, and so a price, the number is then moved up or down while that saves money.
    """
    sizes, _ = crews_to_add(district, 0, deadline)
    if sizes and all(pool.guarantee_per_minute for pool in district.pools):
        cost = _total_cost(with_more_crews(district, sizes), max_delay_minutes, deadline)
        for step in (one_more, one_fewer):
            while not deadline.passed and (other := step(district, sizes)):
                other_cost = _total_cost(with_more_crews(district, other), max_delay_minutes, deadline)
                if other_cost >= cost - 0.005:
                    break
                sizes, cost = other, other_cost
    return with_more_crews(district, sizes)


def one_more(district: District, sizes: Sizes) -> Sizes | None:
    """One crew more, in the pool that has the most legs starting from its home for each of its crews."""
    outbound = Counter(leg.origin for leg in district.legs)
    staffed = [pool for pool in district.pools if sizes[pool.pool_id]]
    busiest = max(staffed, key=lambda pool: outbound[pool.home] / sizes[pool.pool_id], default=None)
    return None if busiest is None else sizes + Sizes([busiest.pool_id])


def one_fewer(district: District, sizes: Sizes) -> Sizes | None:
    """One crew fewer, in the largest pool; None if some leg would have no pool left to work it."""
    fewer = sizes - Sizes([max(sizes, key=sizes.__getitem__)])
    staffed = [pool for pool in district.pools if fewer[pool.pool_id]]
    return fewer if all(any(pool.may_work(leg) for pool in staffed) for leg in district.legs) else None


def _total_cost(district: District, max_delay_minutes: int | None, deadline: Deadline) -> float:
    solution = solve_district(district, "auto", deadline)
    if max_delay_minutes is not None and max(solution.delays(district)) > max_delay_minutes:
        return math.inf
    return solution.cost + guarantee_cost(district, solution.rosters)


def _estimate(district: District, deadline: Deadline) -> Sizes:
    """The crews that are hired, out of plenty, when a hire costs more than all taxi rides and a delay more still."""
    sample = replace(district, legs=district.legs[:_LEGS_SAMPLED])
    plenty = with_more_crews(sample, {pool.pool_id: _plenty(sample, pool) for pool in district.pools})
    if not plenty.crews:
        return Sizes()
    hiring_cost = _dearest_rate(district) * MINUTES_PER_DAY * 10
    terms = replace(district.terms, hiring_cost=hiring_cost, delay_cost_per_minute=2 * hiring_cost)
    search = Refinement(ConnectionNetwork(replace(plenty, terms=terms)), deadline)
    search.improve(_ROUNDS)
    sizes = Sizes(crew.pool_id for crew, chain in zip(plenty.crews, search.best.chains, strict=True) if chain)
    for leg in district.legs:
        if not any(sizes[pool.pool_id] and pool.may_work(leg) for pool in district.pools):
            sizes += _pools_for(district, [leg])
    return sizes


def _plenty(district: District, pool: Pool) -> int:
    """The crews that the pool would need if it worked all it may, each leg as a round trip from home."""
    ride = Rulebook(district, pool).longest_ride_minutes
    rest = max(pool.home_rest_minutes, pool.long_home_rest_minutes)
    changes = []
    for leg in filter(pool.may_work, district.legs):
        leaves = leg.call_minute - (leg.origin != pool.home) * (ride + pool.away_rest_minutes)
        changes += [(leaves, 1), (leg.call_minute + leg.minutes + 2 * ride + rest, -1)]
    return max(accumulate(change for _, change in sorted(changes)), default=0)


def _excess_delay(district: District, solution: DistrictSolution, max_delay_minutes: int) -> Counter[str]:
    """The minutes by which the trains that each pool works are delayed beyond the limit."""
    excess: Counter[str] = Counter()
    for crew in district.crews:
        for work in solution.rosters[crew.crew_id]:
            if work.leg is not None:
                delay = work.start_minute - district.legs[work.leg].call_minute
                excess[crew.pool_id] += max(0, delay - max_delay_minutes)
    return excess


def _dearest_rate(district: District) -> float:
    rates = [
        (pool.wage_per_minute, pool.taxi_cost_per_minute, pool.detention_cost_per_minute) for pool in district.pools
    ]
    return max((rate for pool_rates in rates for rate in pool_rates if rate), default=1.0)
