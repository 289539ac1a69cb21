"""Reading an extract, and making one."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from railplan.api.arguments import Frames, Location, Overrides, overrides_of, path_of, several
from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.core.hook import ConstraintFunction
from railplan.core.stage_result import StageResult

if TYPE_CHECKING:
    from railplan.extracts.gtfs import GtfsImport

AnyExtract = Location | Frames | Extract
_log = logging.getLogger(__name__)


def read(extract: Location | Frames, *, settings: Overrides | None = None) -> Extract:
    """Read and validate a folder, zip file, workbook or mapping of frames. `settings` override plan.toml."""
    return validated(extract, settings)[0]


def import_gtfs(
    feed: Location,
    folder: Location,
    *,
    week: date | str | None = None,
    turn_minutes: int | None = None,
    agencies: Sequence[str] = (),
    routes: Sequence[str] = (),
    route_types: Sequence[int] = (),
    learn_turns: bool = False,
    one_fleet: bool = False,
    saving_moves: bool = True,
    force: bool = False,
) -> "GtfsImport":
    """Write a week of a GTFS feed as an extract: that which holds the day `week`, or else the busiest."""
    from railplan.extracts import gtfs

    return gtfs.import_gtfs(
        path_of(feed, "feed"),
        path_of(folder, "folder"),
        None if week is None else _day(week),
        gtfs.DEFAULT_TURN_MINUTES if turn_minutes is None else turn_minutes,
        agencies=several(agencies),
        routes=several(routes),
        route_types=route_types,
        learn_turns=learn_turns,
        one_fleet=one_fleet,
        saving_moves=saving_moves,
        overwrite=force,
    )


def validated(
    extract: AnyExtract, settings: Overrides | None, constraints: ConstraintFunction | None = None
) -> tuple[Extract, list[StageResult]]:
    """The valid extract, with the results of the stages that made sure of it. Their warnings are logged."""
    from railplan.extracts.validation import warm_up

    warm_up()  # before the imports below, so that it overlaps with them
    from railplan.extracts.reading import Reading
    from railplan.tasks.inputs import ingest, validate

    results = []
    if not isinstance(extract, Extract):
        place = extract if isinstance(extract, Mapping) else path_of(extract, "extract")
        ingested, reading = ingest(place, overrides_of(settings))
        results.append(ingested)
    elif settings:
        raise InputError([Problem("settings", "This extract has been read already.", "Give them to read().")])
    else:
        reading = Reading(extract)
    if constraints is not None:
        reading = replace(reading, extract=_with_constraints(reading.extract, constraints))
    checked, valid = validate(reading)
    for warning in checked.warnings:
        _log.warning("%s", warning)
    return valid, [*results, checked]


def _with_constraints(extract: Extract, function: ConstraintFunction) -> Extract:
    if not callable(function) or extract.constraints:
        message = "The extract has constraints already." if callable(function) else "This is no function."
        raise InputError([Problem("constraints", message, "Give one function that adds them all.")])
    return replace(extract, constraints=function)


def _day(week: date | str) -> date:
    try:
        return date(week.year, week.month, week.day) if isinstance(week, date) else date.fromisoformat(str(week))
    except ValueError:
        raise InputError(
            [Problem("week", "This is no date.", "Give one such as 2025-06-09.", value=str(week))]
        ) from None
