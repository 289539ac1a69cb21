"""The crew stage: every district's plan, new or reused, as tables and figures."""

import logging
import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import polars as pl

from railplan.core.convergence import note_bound, note_incumbent
from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.settings import Settings
from railplan.core.stage_result import StageResult, Status
from railplan.planning.crew.districts.allowance import TimeAllowance
from railplan.planning.crew.districts.inputs.checks import check_movements, movements_are_given
from railplan.planning.crew.districts.inputs.from_extract import read_districts
from railplan.planning.crew.districts.job import DistrictJob, run_job
from railplan.planning.crew.districts.output import summary
from railplan.planning.crew.districts.output.tables import DistrictPlan, EarlierPlan, content_hash, write_tables
from railplan.planning.crew.districts.rules.district import NEVER, District
from railplan.planning.crew.districts.rules.rulebook import guarantee_cost
from railplan.planning.crew.districts.search.solve import DistrictOptions

log = logging.getLogger(__name__)

_QUICKEST_SECONDS_PER_LEG = 1.5e-4  # kept back for the districts still to come, as measured with two workers
_SILENT_OVERRUN_SECONDS = 2.0  # within the three that any run may take past its limit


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
    allowance = TimeAllowance.until(deadline)
    with _announcing_grace(allowance):
        warnings = check_movements(extract, movements)
        districts, movement_ids = read_districts(extract, movements)
        legs, crews = (sum(len(getattr(district, name)) for district in districts) for name in ("legs", "crews"))
        log.info("crew model: %s legs and %s crews; districts: %d", f"{legs:,}", f"{crews:,}", len(districts))
        plans = _plan_districts(extract, districts, allowance, mapper, EarlierPlan(previous or {}))
    tables = write_tables(plans, movement_ids, extract.settings.crew)
    cost = round(sum(plan.solution.cost for plan in plans), 2)
    bound = round(sum(plan.solution.lower_bound for plan in plans), 2)
    guarantees = round(sum(guarantee_cost(district, solution.rosters) for district, solution, *_ in plans), 2)
    summary.log_phases(plans)
    note_incumbent(log, "crew", cost)
    note_bound(log, "crew", bound)
    status: Status = "optimal" if cost <= bound + 0.015 else "feasible"
    return StageResult(
        "crew",
        "reused" if all(plan.reused for plan in plans) else status,
        objective=cost,
        lower_bound=bound,
        detail=", ".join(summary.details(plans, tables, sized=not extract.has("crews"))),
        tables=tables,
        figures={"crew_cost": cost, "crew_lower_bound": bound, "crew_guarantee_cost": guarantees},
        warnings=(*warnings, *summary.solver_warnings(plans), *summary.delay_warnings(plans)),
    )


@contextmanager
def _announcing_grace(allowance: TimeAllowance) -> Iterator[None]:
    """Warn if the block outlasts the time limit. This thread is busy or waiting for workers then, so a timer does."""

    def announce() -> None:
        message = (
            "The time limit has passed, and some crew districts have no rosters yet. Trying for up to %.0f s more."
        )
        log.warning(message, allowance.last.seconds_left)

    timer = threading.Timer(
        min(allowance.search.seconds_left + _SILENT_OVERRUN_SECONDS, threading.TIMEOUT_MAX), announce
    )
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _plan_districts(
    extract: Extract, districts: Sequence[District], allowance: TimeAllowance, mapper: Mapper, earlier: EarlierPlan
) -> list[DistrictPlan]:
    deadline = allowance.search
    digests = [content_hash(district, extract.settings.crew) for district in districts]
    plans = {}
    for number, district in enumerate(districts):
        # A plan that was made in a hurry is only worth keeping if there is no time for a better one now.
        if (found := earlier.find(district, digests[number])) and (deadline.passed or not found.solution.cut_short):
            plans[number] = found
    # The hardest go first, so that no worker is left with one at the end. But against a deadline they go last, since
    # one of them can take as long as a hundred others and gains no more.
    hardest_first = deadline.seconds_left == math.inf
    todo = sorted(set(range(len(districts))) - set(plans), key=lambda i: (districts[i].size, i), reverse=hardest_first)
    jobs = list(_jobs([districts[number] for number in todo], extract.settings, allowance))
    failures = []
    for number, answer in zip(todo, mapper(run_job, jobs) if jobs else [], strict=True):
        if isinstance(answer, NoPlanError):
            failures.append(answer)
        else:
            plans[number] = DistrictPlan(*answer, digests[number])
    if failures:
        raise _joint_failure(failures, movements_are_given(extract))
    return [plans[number] for number in range(len(districts))]


def _jobs(districts: Sequence[District], settings: Settings, allowance: TimeAllowance) -> Iterator[DistrictJob]:
    limit = NEVER if settings.crew.max_delay_minutes is None else settings.crew.max_delay_minutes
    options = DistrictOptions(settings.crew.method, limit, settings.assignment.max_memory_mb)
    legs_to_come = sum(len(district.legs) for district in districts)
    for district in districts:
        share = (1 + len(district.legs)) / (1 + legs_to_come)
        legs_to_come -= len(district.legs)
        in_time = Deadline(allowance.search.epoch_seconds - legs_to_come * _QUICKEST_SECONDS_PER_LEG)
        yield DistrictJob(district, options, replace(allowance, search=in_time, beam_share=share))


def _joint_failure(failures: Sequence[NoPlanError], for_all_movements: bool) -> NoPlanError:
    """A district's proof is about the legs that it was given, which another fleet plan might change."""
    causes = []
    for failure in failures:
        for cause in failure.causes:
            if failure.proved and not for_all_movements:
                cause = replace(cause, message=f"{cause.message} That holds for this plan's light moves and shifts.")
            causes.append(cause)
    return NoPlanError(dict.fromkeys(causes), proved=for_all_movements and any(failure.proved for failure in failures))
