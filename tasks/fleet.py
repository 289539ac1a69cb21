"""The tasks that plan the fleet."""

from collections.abc import Sequence

from railplan.core.deadline import Deadline
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.planning.fleet import one_day
from railplan.planning.fleet.assignment import solve as assignment
from railplan.planning.fleet.assignment.cover import cover as covering_bound
from railplan.planning.fleet.assignment.request import Assignment, Bound, Request
from railplan.planning.fleet.publishing import described
from railplan.planning.fleet.refinement import solve as refinement
from railplan.planning.fleet.request import require_valid_timetable
from railplan.planning.fleet.retiming import solve as retiming
from railplan.planning.fleet.routing import stages as routing
from railplan.planning.fleet.routing.decomposition import Decomposition
from railplan.planning.fleet.routing.strings import Strings
from railplan.planning.fleet.trade_off import trade_off as trade_off_table
from railplan.planning.railway.from_extract import railway_of
from railplan.planning.railway.movement import timetabled_runs
from railplan.planning.railway.railway import Railway
from railplan.planning.railway.schedule import Schedule, Trip, movements_table
from railplan.planning.railway.transfers import missed_transfers
from railplan.tasks.stage import stage


@stage("timetable")
def timetable(extract: Extract) -> StageResult:
    """Without a fleet, the movements are the runs of the timetable."""
    railway = railway_of(extract)
    require_valid_timetable(railway)
    runs = timetabled_runs(railway)
    return StageResult(
        "timetable",
        detail=f"{len(runs):,} runs",
        tables={"movements": movements_table([Trip(run) for run in runs])},
        figures={"shift_minutes": 0, "missed_transfers": len(missed_transfers(railway, runs))},
    )


@stage("retime")
def retime(request: Request, deadline: Deadline) -> tuple[StageResult, Assignment]:
    found = retiming.retime(request, deadline)
    return described("retime", found), found


@stage("assign")
def assign(request: Request, deadline: Deadline) -> tuple[StageResult, Assignment]:
    found = assignment.assign(request, deadline)
    return described("assign", found), found


@stage("assign")
def refine(request: Request, deadline: Deadline) -> tuple[StageResult, refinement.Refined]:
    refined = refinement.refine(request, deadline)
    return _bounding(refined.bound, "found a better plan" if refined.schedule else "found no better plan"), refined


@stage("assign")
def cover(request: Request, deadline: Deadline) -> tuple[StageResult, Bound]:
    bound = covering_bound(request, deadline)
    return _bounding(bound, "bounded the plans that the model leaves out"), bound


@stage("assign")
def bound_from_one_day(cycle: Railway, day: Request, deadline: Deadline) -> tuple[StageResult, Bound]:
    bound = one_day.bound_from_one_day(cycle, day, deadline)
    return _bounding(bound, "bounded the cycle by its one day"), bound


@stage("enumerate_strings")
def enumerate_strings(schedule: Schedule, deadline: Deadline, mapper: Mapper) -> tuple[StageResult, list[Strings]]:
    return routing.enumerate_strings(schedule, deadline, mapper)


@stage("decompose_strings")
def decompose_strings(
    schedule: Schedule, pools: Sequence[Strings], deadline: Deadline, mapper: Mapper
) -> tuple[StageResult, list[Decomposition]]:
    return routing.decompose_strings(schedule, pools, deadline, mapper)


@stage("build_rotations")
def build_rotations(
    schedule: Schedule, parts: Sequence[Decomposition], deadline: Deadline, mapper: Mapper
) -> tuple[StageResult, routing.Routing]:
    return routing.build_rotations(schedule, parts, deadline, mapper)


@stage("trade_off")
def trade_off(extract: Extract, deadline: Deadline) -> StageResult:
    table = trade_off_table(extract, deadline)
    return StageResult("trade_off", detail=f"{len(table)} efficient fleet sizes", tables={"trade_off": table})


def _bounding(bound: Bound, detail: str) -> StageResult:
    return StageResult("assign", lower_bound=bound.value, detail=detail)
