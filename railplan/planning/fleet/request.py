"""From an extract to what the assignment is asked, with the checks that need no solver."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import polars as pl

from railplan.core.errors import Cause, NoPlanError
from railplan.core.extract import Extract
from railplan.planning.fleet.assignment.request import Request
from railplan.planning.fleet.diagnosis.network import one_way_trains, out_of_reach
from railplan.planning.fleet.diagnosis.through import broken_stops, impossible_continuations
from railplan.planning.fleet.diagnosis.trains import broken_transfers, closed_windows, unpullable_trains
from railplan.planning.fleet.network.consists import candidate_consists
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.railway.consist import Consist, UnitType
from railplan.planning.railway.from_extract import railway_of
from railplan.planning.railway.movement import Run, timetabled_runs
from railplan.planning.railway.railway import Railway
from railplan.planning.railway.windows import has_windows, shift_spans


def request_of(
    extract: Extract, baseline: Mapping[str, pl.DataFrame] | None = None, allow_violations: bool = False
) -> Request:
    """The request at the timetable's times. An imported `current_plan` is the plan before, ahead of `baseline`."""
    railway = railway_of(extract)
    runs, candidates = timetabled_runs(railway), candidate_consists(railway)
    transfers = () if has_windows(railway) else broken_transfers(railway, runs)
    unpullable = unpullable_trains(railway, candidates.by_train)
    _refuse([*unpullable, *one_way_trains(railway), *closed_windows(railway), *transfers])
    _refuse(impossible_continuations(railway))
    unreachable = _out_of_reach(railway) if railway.upkeeps else []
    _refuse(() if allow_violations else unreachable)
    before, feedback = _consists_before(railway, extract, baseline), Feedback(heeds_ranges=not unreachable)
    consists = {run.run: candidates.by_train[run.run[0]] for run in runs if run.run}
    return Request(railway, runs, consists, before, feedback, candidates.assumes)


def broadened(request: Request, refusal: NoPlanError) -> Request | None:
    """The request with its caps lifted, if those may be why it has no plan, or why the advice is not the least."""
    candidates = candidate_consists(request.railway, is_broad=True)
    consists = {run: candidates.by_train[run[0]] for run in request.consists}
    if consists == request.consists and not any(cause.kind == "assumption" for cause in refusal.causes):
        return None
    return replace(
        request, consists=consists, assumes=candidates.assumes, feedback=replace(request.feedback, is_broad=True)
    )


def _out_of_reach(railway: Railway) -> list[Cause]:
    """Only a check of every consist proves anything."""
    candidates = candidate_consists(replace(railway, regroups_consists=True))
    return [] if candidates.assumes else list(out_of_reach(railway, candidates.by_train))


def require_valid_timetable(railway: Railway) -> None:
    """Without a fleet nothing is shifted, so the timetable has to keep its own rules."""
    _refuse([*closed_windows(railway, shifting=False), *broken_transfers(railway, timetabled_runs(railway))])


def works_unshifted(request: Request) -> bool:
    """Whether the timetable as it stands keeps its arrival times and its transfers."""
    trains = request.railway.trains.values()
    is_punctual = all(any(first <= 0 <= last for first, last in shift_spans(train)) for train in trains)
    railway, runs = request.railway, request.runs
    return is_punctual and not any(broken_transfers(railway, runs)) and not broken_stops(railway, runs)


def _refuse(causes: Iterable[Cause]) -> None:
    if found := list(causes):
        raise NoPlanError(found, proved=True)


def _consists_before(
    railway: Railway, extract: Extract, baseline: Mapping[str, pl.DataFrame] | None
) -> dict[Run, Consist]:
    if extract.has("current_plan"):
        rows = extract["current_plan"].explode("days").rename({"days": "day"})
    elif baseline and "assignments" in baseline:
        rows = baseline["assignments"].join(baseline["movements"], on="movement_id")
    else:
        return {}
    units: dict[Run, list[UnitType]] = defaultdict(list)
    for train_id, day, type_id, count in rows.select("train_id", "day", "type_id", "active_units").iter_rows():
        if count and type_id in railway.fleet and train_id in railway.trains and day in railway.trains[train_id].days:
            units[train_id, day] += [railway.fleet[type_id]] * count
    return {run: Consist.of(group) for run, group in units.items()}
