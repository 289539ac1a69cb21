"""Asking what if. Each function returns the table of its command."""

from collections.abc import Iterable, Mapping, Sequence

import polars as pl

from railplan.api.arguments import Location, Overrides, checked_seconds, overrides_of, path_of, several
from railplan.api.extracts import AnyExtract, validated
from railplan.core.deadline import Deadline
from railplan.core.errors import InputError, Problem
from railplan.flows.launch import launch_study
from railplan.flows.request import DEFAULT_WAREHOUSE, RunRequest


def sweep(
    extract: Location,
    vary: Mapping[str, Iterable[object]] | Sequence[str],
    *,
    name: str | None = None,
    warehouse: Location = DEFAULT_WAREHOUSE,
    settings: Overrides | None = None,
    time_limit: float | None = None,
    direct: bool = False,
    force: bool = False,
    dask: str | None = None,
) -> pl.DataFrame:
    """Plan and store every combination of the values, as `{"trains.tonnage*": [1, 1.2]}` or as `--vary` has them."""
    from railplan.flows.studies.study import Study
    from railplan.flows.studies.variations import parse_variation

    texts = [_vary_text(*each) for each in vary.items()] if isinstance(vary, Mapping) else several(vary)
    request = RunRequest(
        path_of(extract, "extract"),
        path_of(warehouse, "warehouse"),
        overrides=overrides_of(settings),
        time_limit_seconds=checked_seconds(time_limit),
        force=force,
        dask_address=dask,
    )
    return launch_study(request, Study.of(tuple(map(parse_variation, texts)), name), direct)


def trade_off(
    extract: AnyExtract, *, settings: Overrides | None = None, time_limit: float | None = None
) -> pl.DataFrame:
    """One row for each fleet size, with the least unit-distance found for it."""
    seconds = checked_seconds(time_limit)
    valid, _ = validated(extract, settings)
    from railplan.planning.fleet.trade_off import trade_off as trade_off_table

    return trade_off_table(valid, Deadline.after(seconds))


def size_pools(
    extract: AnyExtract,
    *,
    settings: Overrides | None = None,
    time_limit: float | None = None,
    districts: Sequence[str] = (),
    spread: int = 3,
) -> pl.DataFrame:
    """One row for each district and number of crews."""
    seconds = checked_seconds(time_limit)
    valid, _ = validated(extract, settings)
    from railplan.flows.studies.pool_sizing import pool_sizes

    return pool_sizes(valid, seconds, several(districts), spread)


def propose_light_moves(
    extract: AnyExtract, *, settings: Overrides | None = None, time_limit: float | None = None
) -> pl.DataFrame:
    """The light moves that would help, as rows of `light_moves`."""
    seconds = checked_seconds(time_limit)
    valid, _ = validated(extract, settings)
    from railplan.planning.fleet.light_proposals import propose_light_moves as proposals

    return proposals(valid, Deadline.after(seconds))


def _vary_text(what: str, values: Iterable[object]) -> str:
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    texts = ["" if value is None else str(value).lower() if isinstance(value, bool) else str(value) for value in listed]
    if not texts or any("," in text for text in texts):
        remedy = "Give a list of one or more values, none with a comma in it."
        raise InputError([Problem(f"vary {what}", "These are no values to try.", remedy, value=str(values))])
    return f"{what}={','.join(texts)}"
