"""The tasks that plan the fleet."""

from collections.abc import Sequence

from railplan.core.deadline import Deadline
from railplan.core.extract import Extract
from railplan.core.parallel import Mapper
from railplan.core.stage_result import StageResult
from railplan.planning.fleet.assignment import solve as assignment
from railplan.planning.fleet.diagnosis.trains import missed_transfers
from railplan.planning.fleet.request import require_valid_timetable
from railplan.planning.fleet.retiming import solve as retiming
from railplan.planning.fleet.routing import stages as routing
from railplan.planning.fleet.routing.decomposition import Decomposition
from railplan.planning.fleet.routing.strings import Strings
from railplan.planning.fleet.trade_off import trade_off as trade_off_table
from railplan.planning.railway.from_extract import railway_of
from railplan.planning.railway.movement import timetabled_runs
from railplan.planning.railway.schedule import Schedule, Trip, movements_table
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
        figures={"shift_minutes": 0, "missed_transfers": len(list(missed_transfers(railway, runs)))},
    )


@stage("retime")
def retime(request: assignment.Request, deadline: Deadline) -> tuple[StageResult, assignment.Assignment]:
    found = retiming.retime(request, deadline)
    shifted = sum(bool(run.shift_minutes) for run in found.schedule.runs)
    return _result(
        "retime", found, f"{shifted:,} runs shifted by {found.schedule.shift_minutes:,} minutes in all"
    ), found


@stage("assign")
def assign(request: assignment.Request, deadline: Deadline) -> tuple[StageResult, assignment.Assignment]:
    found = assignment.assign(request, deadline)
    runs = len(request.consists)
    return _result("assign", found, f"{runs:,} runs and {len(found.schedule.trips) - runs:,} light moves"), found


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


def _result(name: str, found: assignment.Assignment, counts: str) -> StageResult:
    detail = f"{found.schedule.units:,} units, {counts}, by {found.method}"
    return StageResult(
        name, "optimal" if found.is_optimal else "feasible", found.schedule.objective, found.bound, detail
    )
