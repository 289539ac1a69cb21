"""All that a worker does for one district."""

from contextlib import suppress
from dataclasses import dataclass, replace

from railplan.core.errors import NoPlanError
from railplan.planning.crew.districts.allowance import OutOfTimeError, TimeAllowance
from railplan.planning.crew.districts.output import causes
from railplan.planning.crew.districts.rules.district import NEVER, District
from railplan.planning.crew.districts.rules.rulebook import district_cost, longest_delay
from railplan.planning.crew.districts.search.beam import search_beam
from railplan.planning.crew.districts.search.solve import DistrictOptions, DistrictSolution, solve_district
from railplan.planning.crew.districts.search.staffing import (
    crews_to_add,
    solve_for_punctuality,
    staff,
    uncoverable_legs,
)


@dataclass(frozen=True)
class DistrictJob:
    """A district that has no crews is given as many as it needs."""

    district: District
    options: DistrictOptions
    allowance: TimeAllowance


def run_job(job: DistrictJob) -> tuple[District, DistrictSolution] | NoPlanError:
    """The district with its crews, and their rosters. A failure is returned, so that all districts' can be told."""
    try:
        return _plan(job)
    except OutOfTimeError:
        return NoPlanError([causes.out_of_time()], proved=False)
    except NoPlanError as error:
        return error


def _plan(job: DistrictJob) -> tuple[District, DistrictSolution]:
    district, limit, punctual = job.district, job.options.max_delay_minutes, None
    if not district.crews:
        district, punctual = staff(district, limit, job.allowance)
    elif limit != NEVER and district.legs:
        _refuse_if_impossible(job)
    solution = solve_district(district, job.options, job.allowance)
    if longest_delay(district, solution.rosters) <= limit:
        return district, solution
    if punctual is None:
        punctual = solve_for_punctuality(district, job.options, job.allowance)
    if longest_delay(district, punctual) > limit:
        longest = min(longest_delay(district, rosters) for rosters in (punctual, solution.rosters))
        raise NoPlanError([causes.delay_not_held(district, limit, longest, job.allowance.search)], proved=False)
    deadline = job.allowance.search.share(job.allowance.beam_share)
    rosters, stopped = search_beam(district, punctual, solution.cost, limit, job.options.beam_effort, deadline)
    cost = district_cost(district, rosters)
    return district, replace(solution, rosters=rosters, cost=cost, cut_short=solution.cut_short or stopped)


def _refuse_if_impossible(job: DistrictJob) -> None:
    """Raise if it can be proved that the district's crews cannot hold the delays to the limit."""
    district, limit, allowance = job.district, job.options.max_delay_minutes, job.allowance
    try:
        uncovered = uncoverable_legs(district, limit, allowance.search)
    except OutOfTimeError:
        return
    if not uncovered:
        return
    cause = causes.too_few_crews(district, limit, len(uncovered), {}, limit)
    with suppress(OutOfTimeError):
        more, _, longest = crews_to_add(district, limit, replace(allowance, last=allowance.hurry))
        cause = causes.too_few_crews(district, limit, len(uncovered), more, longest)
    raise NoPlanError([cause], proved=True)
