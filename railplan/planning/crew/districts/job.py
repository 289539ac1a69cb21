"""All that a worker does for one district."""

from dataclasses import dataclass, replace

from railplan.core.deadline import Deadline
from railplan.core.errors import Cause, NoPlanError
from railplan.core.settings.crew import CrewMethod
from railplan.planning.crew.districts.rules.district import District
from railplan.planning.crew.districts.rules.rulebook import district_cost
from railplan.planning.crew.districts.search.solve import DistrictSolution, solve_district
from railplan.planning.crew.districts.search.staffing import crews_to_add, staff, uncoverable_legs


@dataclass(frozen=True)
class DistrictJob:
    """A district that has no crews is given as many as it needs."""

    district: District
    method: CrewMethod
    max_delay_minutes: int | None
    deadline: Deadline


def run_job(job: DistrictJob) -> tuple[District, DistrictSolution] | NoPlanError:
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
    return NoPlanError([cause], proved=bool(uncoverable_legs(district, limit)))
