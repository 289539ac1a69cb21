"""The cost of each district at a range of pool sizes, as in the thesis's Table 2-2."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from railplan.core.clock import MINUTES_PER_HOUR
from railplan.core.deadline import Deadline
from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.planning.crew.districts.allowance import TimeAllowance
from railplan.planning.crew.districts.inputs.checks import check_movements
from railplan.planning.crew.districts.inputs.from_extract import read_districts
from railplan.planning.crew.districts.rules.district import District
from railplan.planning.crew.districts.rules.rulebook import delays, guarantee_cost, rulebooks
from railplan.planning.crew.districts.search.solve import DistrictOptions, solve_district
from railplan.planning.crew.districts.search.staffing import Sizes, crews_to_add, one_fewer, one_more, with_more_crews


class _SizeRow(NamedTuple):
    district_id: str
    crews: int
    crews_by_pool: str
    fewest_on_time: bool
    taxi_rides: int
    detention_hours: float
    delay_hours: float
    crew_cost: float
    guarantee_cost: float
    total_cost: float


def size_pools(
    extract: Extract,
    movements: pl.DataFrame,
    deadline: Deadline,
    mapper: Mapper,
    districts: Sequence[str] = (),
    spread: int = 3,
) -> pl.DataFrame:
    """One row for each district and number of crews, within `spread` of the fewest that can keep all trains on time.

    The extract's own crews play no part: each of these starts at home, rested. No `districts` means all of them.
    """
    if not extract.has("crew_pools"):
        raise InputError([Problem("crew_pools", "There are no pools to size.", "Add crew_districts and crew_pools.")])
    if unknown := sorted(set(districts) - set(extract["crew_districts"]["district_id"])):
        remedy = "Use a district_id from this table."
        raise InputError(
            Problem("crew_districts", "There is no such district.", remedy, value=name) for name in unknown
        )
    unstaffed = Extract({**extract.tables, "crews": extract["crews"].clear()}, extract.settings)
    check_movements(unstaffed, movements)
    problems = read_districts(unstaffed, movements).problems
    chosen = [
        district for district in problems if district.legs and (not districts or district.district_id in districts)
    ]
    # A table with dear rows is more use than none, so sizing is never given up.
    allowance = replace(TimeAllowance.until(deadline), last=Deadline())
    fewest = mapper(_fewest, [(district, allowance) for district in chosen])
    jobs = [
        (district, sizes, on_time and sizes == least, allowance)
        for district, (least, on_time) in zip(chosen, fewest, strict=True)
        for sizes in _sizes_around(district, least, spread)
    ]
    return pl.DataFrame(mapper(_row, jobs), schema=_SizeRow.__annotations__, orient="row").sort("district_id", "crews")


def _fewest(job: tuple[District, TimeAllowance]) -> tuple[Sizes, bool]:
    district, allowance = job
    sizes, _, longest_minutes = crews_to_add(district, 0, allowance)
    return sizes, not longest_minutes


def _sizes_around(district: District, fewest: Sizes, spread: int) -> list[Sizes]:
    series = [fewest]
    for step in (one_more, one_fewer):
        sizes: Sizes | None = fewest
        for _ in range(spread):
            if sizes and (sizes := step(district, sizes)):
                series.append(sizes)
    return series


def _row(job: tuple[District, Sizes, bool, TimeAllowance]) -> _SizeRow:
    unstaffed, sizes, fewest_on_time, allowance = job
    district = with_more_crews(unstaffed, sizes)
    solution, books = solve_district(district, DistrictOptions(), allowance), rulebooks(district)
    rosters, guarantees = solution.rosters, guarantee_cost(district, solution.rosters)
    detention = sum(books[pool_id].detention_minutes(at, rosters[crew_id]) for crew_id, pool_id, at in district.crews)
    return _SizeRow(
        district.district_id,
        sizes.total(),
        " ".join(f"{pool.pool_id}={sizes[pool.pool_id]}" for pool in district.pools),
        fewest_on_time,
        sum(work.leg is None for roster in rosters.values() for work in roster),
        round(detention / MINUTES_PER_HOUR, 2),
        round(sum(delays(district, rosters)) / MINUTES_PER_HOUR, 2),
        round(solution.cost, 2),
        round(guarantees, 2),
        round(solution.cost + guarantees, 2),
    )
