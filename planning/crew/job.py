"""All that a worker does for one district."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from railplan.core.deadline import Deadline
from railplan.core.errors import Cause, NoPlanError
from railplan.core.settings.crew import CrewMethod
from railplan.planning.crew.arcs import FINISH
from railplan.planning.crew.district import District
from railplan.planning.crew.network import Network
from railplan.planning.crew.rulebook import district_cost
from railplan.planning.crew.search import with_monotone_rules
from railplan.planning.crew.solve import MAX_LEGS_AT_ONCE, Solution, solve_district
from railplan.planning.crew.staffing import crews_to_add, staff


@dataclass(frozen=True)
class Job:
    """A district that has no crews is given as many as it needs."""

    district: District
    method: CrewMethod
    max_delay_minutes: int | None
    deadline: Deadline


def run_job(job: Job) -> tuple[District, Solution] | NoPlanError:
    """The district with its crews, and their rosters. A failure is returned, so that all districts' can be told."""
    district, limit = job.district, job.max_delay_minutes
    if not district.crews:
        district = staff(district, limit, job.deadline)
    solution = solve_district(district, job.method, job.deadline)
    if limit is None or max(solution.delays(district), default=0) <= limit:
        return district, solution
    more, punctual = crews_to_add(district, limit, job.deadline)
    longest = max(punctual.delays(district))
    if not more and longest <= limit:
        return district, replace(
            punctual, cost=district_cost(district, punctual.rosters), lower_bound=solution.lower_bound
        )

    message = f"District {district.district_id} has too few crews to hold every delay to {limit} minutes."
    steps = [f"add {count} crew{'s' * (count > 1)} to pool {pool_id}" for pool_id, count in sorted(more.items())]
    if longest > limit:
        steps.append(f"raise crew.max_delay_minutes to {longest}")
    remedy = " and ".join(steps)
    cause = Cause("too_few_crews", (district.district_id, *sorted(more)), message, f"{remedy[0].upper()}{remedy[1:]}.")
    return NoPlanError([cause], proved=_cannot_cover(district, limit))


def _cannot_cover(district: District, max_delay_minutes: int) -> bool:
    """Whether it is impossible even to give each leg its own crew or earlier leg to come from in time."""
    network = Network(with_monotone_rules(replace(district, legs=district.legs[:MAX_LEGS_AT_ONCE])))
    arcs, crews, legs = network.arcs, len(district.crews), len(network.district.legs)
    usable = (arcs.leg != FINISH) & (arcs.delay <= max_delay_minutes)
    tails = arcs.tail[usable]
    sources = np.where(tails < crews, tails, crews + network.node_leg[tails])
    graph = csr_array((np.ones(len(tails)), (sources, arcs.leg[usable])), shape=(crews + legs, legs))
    return bool((maximum_bipartite_matching(graph) < 0).any())
