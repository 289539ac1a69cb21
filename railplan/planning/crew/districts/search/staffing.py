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
from railplan.planning.crew.districts.allowance import TimeAllowance
from railplan.planning.crew.districts.model.arcs import FINISH
from railplan.planning.crew.districts.model.network import ConnectionNetwork
from railplan.planning.crew.districts.rules.district import Crew, District, Leg, Pool, Position, Rosters
from railplan.planning.crew.districts.rules.rulebook import Rulebook, guarantee_cost, longest_delay
from railplan.planning.crew.districts.search.refinement import ChainRefinement, with_monotone_rules
from railplan.planning.crew.districts.search.solve import DistrictOptions, solve_district
from railplan.planning.crew.districts.tuning import BEAM, ROLLING, STAFFING

Sizes = Counter[str]
"""A number of crews for each pool."""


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


def solve_for_punctuality(district: District, options: DistrictOptions, allowance: TimeAllowance) -> Rosters:
    """Rosters with as little delay as can be found, whatever else they cost."""
    terms = replace(district.terms, delay_cost_per_minute=STAFFING.punctuality_factor * _dearest_rate(district))
    return solve_district(replace(district, terms=terms), replace(options, method="auto"), allowance).rosters


def crews_to_add(district: District, max_delay_minutes: int, allowance: TimeAllowance) -> tuple[Sizes, Rosters, int]:
    """The fewest more crews found with which no train waits longer than this; their rosters and longest delay.

    Where more crews stop helping, the rosters are the most punctual ones found.
    """
    sizes = _estimate(district, allowance) if not district.crews else Sizes()
    best: tuple[float, Sizes, Rosters, int] | None = None
    fruitless, is_last_try = 0, False
    while True:
        staffed = with_more_crews(district, sizes)
        rosters = solve_for_punctuality(staffed, _sizing_options(max_delay_minutes), allowance)
        excess = _excess_delay(staffed, rosters, max_delay_minutes)
        fruitless += 1
        if best is None or excess.total() < best[0]:
            best, fruitless = (excess.total(), sizes, rosters, longest_delay(staffed, rosters)), 0
        if not best[0] or fruitless >= STAFFING.patience * len(district.pools) or is_last_try:
            return best[1:]
        if is_last_try := allowance.search.passed:
            pools = Sizes(crew.pool_id for crew in staffed.crews)
            sizes = sizes + Sizes({name: math.ceil(size * STAFFING.growth_in_a_hurry) for name, size in pools.items()})
            continue
        leap = Sizes() if sizes else _pools_for(district, uncoverable_legs(district, max_delay_minutes, allowance.last))
        sizes = sizes + (leap or Sizes([max(excess, key=excess.__getitem__)]))


def _sizing_options(max_delay_minutes: int) -> DistrictOptions:
    return DistrictOptions(max_delay_minutes=max_delay_minutes, beam_effort=BEAM.effort_in_sizing)


def uncoverable_legs(district: District, max_delay_minutes: int, deadline: Deadline) -> list[Leg]:
    """The legs left over when as many as possible get their own crew, or earlier leg, to come from in time.

    Each needs one more crew, so any of them proves that the delays cannot be held to the limit.
    """
    sample, unseen = district.legs[: ROLLING.max_legs_at_once], district.legs[ROLLING.max_legs_at_once :]
    network = ConnectionNetwork(with_monotone_rules(replace(district, legs=sample)), deadline=deadline)
    arcs, crews, legs = network.arcs, len(district.crews), len(network.district.legs)
    usable = (arcs.leg != FINISH) & (arcs.delay <= max_delay_minutes)
    tails = arcs.tail[usable]
    sources = np.where(tails < crews, tails, crews + network.node_leg[tails])
    graph = csr_array((np.ones(len(tails)), (sources, arcs.leg[usable])), shape=(crews + legs, legs))
    # A leg that can wait for the crew of one beyond the sample proves nothing.
    due = sum(not unseen or leg.call_minute + max_delay_minutes < unseen[0].call_minute for leg in sample)
    return [sample[leg] for leg in np.flatnonzero(maximum_bipartite_matching(graph[:, :due]) < 0)]


def _pools_for(district: District, legs: Sequence[Leg]) -> Sizes:
    """A crew for each leg, from a pool that is at home where the leg starts if there is one."""
    return Sizes(
        min((pool.home != leg.origin, pool.pool_id) for pool in district.pools if pool.may_work(leg))[1] for leg in legs
    )


def staff(district: District, max_delay_minutes: int, allowance: TimeAllowance) -> tuple[District, Rosters]:
    """A district without crews, given the fewest that keep its trains on time; and the rosters that showed it.

    Where crews have guarantees, and so a price, the number is then moved up or down while that saves money.
    """
    sizes, rosters, _ = crews_to_add(district, 0, allowance)
    if sizes and all(pool.guarantee_per_minute for pool in district.pools) and not allowance.search.passed:
        cost, _ = _total_cost(with_more_crews(district, sizes), max_delay_minutes, allowance)
        for step in (one_more, one_fewer):
            while not allowance.search.passed and (other := step(district, sizes)):
                other_cost, other_rosters = _total_cost(with_more_crews(district, other), max_delay_minutes, allowance)
                if other_cost >= cost - 0.005:
                    break
                sizes, cost, rosters = other, other_cost, other_rosters
    return with_more_crews(district, sizes), rosters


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


def _total_cost(district: District, max_delay_minutes: int, allowance: TimeAllowance) -> tuple[float, Rosters]:
    solution = solve_district(district, _sizing_options(max_delay_minutes), allowance)
    if longest_delay(district, solution.rosters) > max_delay_minutes:
        return math.inf, solution.rosters
    return solution.cost + guarantee_cost(district, solution.rosters), solution.rosters


def _estimate(district: District, allowance: TimeAllowance) -> Sizes:
    """The crews that are hired, out of plenty, when a hire costs more than all taxi rides and a delay more still."""
    sample = replace(district, legs=district.legs[: STAFFING.legs_sampled])
    plenty = with_more_crews(sample, {pool.pool_id: _plenty(sample, pool) for pool in district.pools})
    if not plenty.crews:
        return Sizes()
    hiring_cost = _dearest_rate(district) * MINUTES_PER_DAY * STAFFING.hiring_cost_days
    terms = replace(district.terms, hiring_cost=hiring_cost, delay_cost_per_minute=2 * hiring_cost)
    network = ConnectionNetwork(replace(plenty, terms=terms), deadline=allowance.last)
    search = ChainRefinement(network, allowance.search.share(STAFFING.estimate_time_share))
    search.improve(STAFFING.rounds)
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


def _excess_delay(district: District, rosters: Rosters, max_delay_minutes: int) -> Counter[str]:
    """The minutes by which the trains that each pool works are delayed beyond the limit."""
    excess: Counter[str] = Counter()
    for crew in district.crews:
        for work in rosters[crew.crew_id]:
            if work.leg is not None:
                delay = work.start_minute - district.legs[work.leg].call_minute
                excess[crew.pool_id] += max(0, delay - max_delay_minutes)
    return excess


def _dearest_rate(district: District) -> float:
    rates = [
        (pool.wage_per_minute, pool.taxi_cost_per_minute, pool.detention_cost_per_minute) for pool in district.pools
    ]
    return max((rate for pool_rates in rates for rate in pool_rates if rate), default=1.0)
