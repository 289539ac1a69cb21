"""The crew stage: every district's plan, new or reused, as tables and figures."""

import math
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from railplan.core.clock import MINUTES_PER_HOUR
from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.settings.crew import CrewSettings
from railplan.core.stage_result import StageResult, Status
from railplan.planning.crew.districts.inputs.checks import check_movements
from railplan.planning.crew.districts.inputs.from_extract import read_districts
from railplan.planning.crew.districts.job import DistrictJob, run_job
from railplan.planning.crew.districts.output.tables import DistrictPlan, EarlierPlan, content_hash, write_tables
from railplan.planning.crew.districts.rules.district import District
from railplan.planning.crew.districts.rules.rulebook import guarantee_cost

_SHORT_OF_CREWS_DELAY_MINUTES = 30  # for the average leg
_DISTRICTS_NAMED = 10
_QUICKEST_SECONDS_PER_LEG = 1.5e-4  # kept back for the districts still to come, as measured with two workers


def plan_crews(
    extract: Extract,
    movements: pl.DataFrame,
    deadline: Deadline,
    mapper: Mapper,
    previous: Mapping[str, pl.DataFrame] | None = None,
) -> StageResult:
    """Give each leg of the movements a crew. Past the deadline, the remaining districts get the quickest valid plan.

    `previous` holds the plan tables of an earlier version. A district whose content is the same keeps its rosters.
    """
    warnings = check_movements(extract, movements)
    settings = extract.settings.crew
    districts, movement_ids = read_districts(extract, movements)
    outcomes = _plan_districts(districts, settings, deadline, mapper, EarlierPlan(previous or {}))
    tables = write_tables(outcomes, movement_ids, settings)
    cost = round(sum(outcome.solution.cost for outcome in outcomes), 2)
    bound = round(sum(outcome.solution.lower_bound for outcome in outcomes), 2)
    guarantees = round(sum(guarantee_cost(district, solution.rosters) for district, solution, *_ in outcomes), 2)
    status: Status = "optimal" if cost <= bound + 0.015 else "feasible"
    return StageResult(
        "crew",
        "reused" if all(outcome.reused for outcome in outcomes) else status,
        objective=cost,
        lower_bound=bound,
        detail=", ".join(_details(outcomes, tables, sized=not extract.has("crews"))),
        tables=tables,
        figures={"crew_cost": cost, "crew_lower_bound": bound, "crew_guarantee_cost": guarantees},
        warnings=(*warnings, *_shortages(outcomes)),
    )


def _plan_districts(
    districts: Sequence[District], settings: CrewSettings, deadline: Deadline, mapper: Mapper, earlier: EarlierPlan
) -> list[DistrictPlan]:
    digests = [content_hash(district, settings) for district in districts]
    outcomes = {}
    for number, district in enumerate(districts):
        # A plan that was made in a hurry is only worth keeping if there is no time for a better one now.
        if (found := earlier.find(district, digests[number])) and (deadline.passed or not found.solution.cut_short):
            outcomes[number] = found
    # The hardest go first, so that no worker is left with one at the end. But against a deadline they go last, since
    # one of them can take as long as a hundred others and gains no more.
    hardest_first = deadline.seconds_left == math.inf
    todo = sorted(
        set(range(len(districts))) - set(outcomes), key=lambda i: (districts[i].size, i), reverse=hardest_first
    )
    jobs, legs_to_come = [], sum(len(districts[number].legs) for number in todo)
    for number in todo:
        legs_to_come -= len(districts[number].legs)
        in_time = Deadline(deadline.epoch_seconds - legs_to_come * _QUICKEST_SECONDS_PER_LEG)
        jobs.append(DistrictJob(districts[number], settings.method, settings.max_delay_minutes, in_time))
    failures = []
    for number, answer in zip(todo, mapper(run_job, jobs) if jobs else [], strict=True):
        if isinstance(answer, NoPlanError):
            failures.append(answer)
        else:
            outcomes[number] = DistrictPlan(*answer, digests[number])
    if failures:
        causes = [cause for failure in failures for cause in failure.causes]
        raise NoPlanError(causes, proved=any(failure.proved for failure in failures))
    return [outcomes[number] for number in range(len(districts))]


def _details(outcomes: Sequence[DistrictPlan], tables: Mapping[str, pl.DataFrame], sized: bool) -> Iterator[str]:
    activities = tables["crew_activities"]
    yield f"{len(tables['crew_legs']):,} legs in {len(outcomes):,} district{'s' * (len(outcomes) != 1)}"
    yield f"{'pools sized at ' * sized}{len(tables['crew_starts']):,} crews"
    yield f"{activities['leg_id'].null_count():,} taxi rides"
    yield f"{(activities['delay_minutes'] > 0).sum():,} delays"
    counts = {
        "districts reused": sum(outcome.reused for outcome in outcomes),
        "districts cut short by the time limit": sum(outcome.solution.cut_short for outcome in outcomes),
        "FIFO violations of the MIP mended": sum(outcome.solution.calls_out_of_turn for outcome in outcomes),
    }
    yield from (f"{count:,} {what}" for what, count in counts.items() if count)


def _shortages(outcomes: Sequence[DistrictPlan]) -> list[str]:
    waits = [(sum(solution.delays(district)), district) for district, solution, *_ in outcomes]
    short = [wait for wait in waits if wait[0] > _SHORT_OF_CREWS_DELAY_MINUTES * len(wait[1].legs)]
    warnings = [
        f"District {district.district_id} has too few crews: with {len(district.crews)}, its trains wait "
        f"{minutes / MINUTES_PER_HOUR:,.1f} hours in all. Pool sizing shows how many keep them on time."
        for minutes, district in sorted(short, key=lambda wait: -wait[0])[:_DISTRICTS_NAMED]
    ]
    if len(short) > _DISTRICTS_NAMED:
        warnings.append(f"{len(short) - _DISTRICTS_NAMED} more districts have too few crews; see crew_pool_figures.")
    return warnings
