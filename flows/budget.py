"""When the time limit starts, how it is shared between the fleet and the crews, and when workers pay."""

import polars as pl

from railplan.core.deadline import Deadline
from railplan.core.extract import Extract
from railplan.planning.fleet.warm_up import warm_up_assignment, warm_up_retiming, warm_up_routing
from railplan.planning.railway.consist import UPKEEP

_CREW_SECONDS_AT_LEAST = 0.5
_CREW_SECONDS_PER_LEG = 0.001
_CREW_SHARE_AT_MOST = 0.4
_TYPICAL_LEG_MINUTES = 480
_RUNS_WORTH_WORKERS = 1000
_CREW_LEGS_WORTH_WORKERS = 1500


def start_clock(extract: Extract, time_limit_seconds: float | None) -> Deadline:
    """Compiling, which the first run after an install has to do, would use up a short limit. So it comes first."""
    if time_limit_seconds is not None and extract.has("fleet"):
        warm_up_assignment()
        warm_up_routing(states_ranges(extract))
        if _states_windows(extract):
            warm_up_retiming(extract)
    return Deadline.after(time_limit_seconds)


def states_ranges(extract: Extract) -> bool:
    """Whether the fleet table or the settings limit the distance between fuel or service stops."""
    names = [f"{upkeep}_range" for upkeep in UPKEEP]
    return any(getattr(extract.settings.routing, name) or extract["fleet"][name].count() for name in names)


def _states_windows(extract: Extract) -> bool:
    windows = pl.col("earlier_minutes", "later_minutes").fill_null(extract.settings.retiming.window_minutes)
    return any(extract["trains"].select((windows > 0).any()).row(0))


def fleet_deadline(extract: Extract, deadline: Deadline) -> Deadline:
    """All the time but a reserve for the crews, who also get whatever the fleet leaves."""
    if not extract.has("crew_pools"):
        return deadline
    needed_seconds = _CREW_SECONDS_AT_LEAST + _CREW_SECONDS_PER_LEG * estimated_crew_legs(extract)
    reserve_seconds = min(needed_seconds, _CREW_SHARE_AT_MOST * deadline.seconds_left)
    return Deadline(deadline.epoch_seconds - reserve_seconds)


def estimated_crew_legs(extract: Extract) -> float:
    """Legs in the crew horizon, roughly: the true number depends on light moves that are not planned yet."""
    if not extract.has("crew_pools"):
        return 0
    districts = extract["crew_districts"]
    terminals = [*districts["station_a"], *districts["station_b"]]
    changes = extract["train_stops"].filter(pl.col("station_id").is_in(terminals)).group_by("train_id").len()
    legs_per_run = pl.coalesce(pl.col("len") + 1, (pl.col("duration_minutes") / _TYPICAL_LEG_MINUTES).ceil())
    trains = extract["trains"].join(changes, on="train_id", how="left")
    legs_per_cycle: float = trains.select((legs_per_run * pl.col("days").list.len()).sum()).item()
    return legs_per_cycle * extract.settings.crew_horizon_minutes / extract.settings.cycle_minutes


def worth_workers(extract: Extract) -> bool:
    """Whether the plan is large enough to repay starting processes before they are needed."""
    routed_runs = extract["trains"]["days"].list.len().sum() if states_ranges(extract) else 0
    return routed_runs >= _RUNS_WORTH_WORKERS or estimated_crew_legs(extract) >= _CREW_LEGS_WORTH_WORKERS
