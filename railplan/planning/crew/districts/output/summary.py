"""The stage's line of detail, its warnings and its log."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from railplan.core.clock import MINUTES_PER_HOUR
from railplan.planning.crew.districts.output.tables import DistrictPlan
from railplan.planning.crew.districts.rules.rulebook import delays

log = logging.getLogger(__name__)

_SHORT_OF_CREWS_DELAY_MINUTES = 30  # for the average leg
_DISTRICTS_NAMED = 10


def details(plans: Sequence[DistrictPlan], tables: Mapping[str, pl.DataFrame], sized: bool) -> Iterator[str]:
    activities = tables["crew_activities"]
    yield f"{len(tables['crew_legs']):,} legs in {len(plans):,} district{'s' * (len(plans) != 1)}"
    yield f"{'pools sized at ' * sized}{len(tables['crew_starts']):,} crews"
    yield f"{activities['leg_id'].null_count():,} taxi rides"
    yield f"{(activities['delay_minutes'] > 0).sum():,} delays"
    counts = {
        "districts reused": sum(plan.reused for plan in plans),
        "districts cut short by the time limit": sum(plan.solution.cut_short for plan in plans),
        "FIFO violations of the MIP mended": sum(plan.solution.record.calls_out_of_turn for plan in plans),
    }
    yield from (f"{count:,} {what}" for what, count in counts.items() if count)


def solver_warnings(plans: Sequence[DistrictPlan]) -> Iterator[str]:
    """Each warning once, with the districts that gave it."""
    districts = defaultdict(list)
    for district, solution, *_ in plans:
        for warning in solution.record.warnings:
            districts[warning].append(district.district_id)
    for warning, (first, *others) in districts.items():
        yield f"Crew district {first}{f' and {len(others):,} more' * bool(others)}: {warning}"


def delay_warnings(plans: Sequence[DistrictPlan]) -> Iterator[str]:
    """Long waits show a shortage only where the search was not cut short."""
    waits = [(sum(delays(plan.district, plan.solution.rosters)), plan) for plan in plans]
    late = [wait for wait in waits if wait[0] > _SHORT_OF_CREWS_DELAY_MINUTES * len(wait[1].district.legs)]
    for minutes, (district, solution, *_) in sorted(late, key=lambda wait: -wait[0])[:_DISTRICTS_NAMED]:
        wait = f"its trains wait {minutes / MINUTES_PER_HOUR:,.1f} hours in all"
        if solution.cut_short:
            yield f"District {district.district_id} was planned in a hurry, and {wait}. Allow more time."
        else:
            yield (
                f"District {district.district_id} has too few crews: with {len(district.crews)}, {wait}. "
                "Pool sizing shows how many keep them on time."
            )
    if len(late) > _DISTRICTS_NAMED:
        yield f"Trains wait long in {len(late) - _DISTRICTS_NAMED} more districts; see crew_pool_figures."


def log_phases(plans: Sequence[DistrictPlan]) -> None:
    """Workers' logs go nowhere, so the main process tells what they did."""
    records = [plan.solution.record for plan in plans if not plan.reused]
    arcs = [record.arcs for record in records]
    log.info("crew networks: %s arcs, %s in the largest", f"{sum(arcs):,}", f"{max(arcs, default=0):,}")
    seconds: dict[str, float] = defaultdict(float)
    districts: Counter[str] = Counter()
    for record in records:
        districts.update(record.phase_seconds.keys())
        for phase, spent in record.phase_seconds.items():
            seconds[phase] += spent
    for phase, spent in seconds.items():
        log.info("crew %s: %.2f s in %d of %d districts", phase, spent, districts[phase], len(plans))
