"""A published version as files. By default it is the scenario's current one."""

from pathlib import Path

from railplan.api.arguments import Location, path_of
from railplan.api.history import opened
from railplan.core.scenario import BASE_SCENARIO
from railplan.flows.request import DEFAULT_WAREHOUSE


def write_report(
    warehouse: Location = DEFAULT_WAREHOUSE,
    out: Location = "report.html",
    *,
    plan_id: int | None = None,
    scenario: str = BASE_SCENARIO,
) -> Path:
    """Write one HTML page that works offline, and return its path."""
    from railplan.report import page

    return page.write_report(opened(warehouse), path_of(out, "out"), plan_id, scenario)


def export_plan(
    warehouse: Location = DEFAULT_WAREHOUSE,
    out: Location = "plan.xlsx",
    *,
    plan_id: int | None = None,
    scenario: str = BASE_SCENARIO,
) -> list[Path]:
    """Write a workbook if `out` ends in .xlsx, otherwise a folder of CSV files, and return the files."""
    from railplan.report import export

    return export.export_plan(opened(warehouse), path_of(out, "out"), plan_id, scenario)


def export_gtfs(
    feed: Location,
    folder: Location,
    out: Location,
    *,
    warehouse: Location = DEFAULT_WAREHOUSE,
    plan_id: int | None = None,
    scenario: str = BASE_SCENARIO,
) -> int:
    """Write the week that `import_gtfs` put in `folder` as a feed whose blocks are the rotations, and count them."""
    from railplan.extracts.gtfs import export_blocks

    tables = opened(warehouse).load(plan_id, scenario).tables
    return export_blocks(path_of(feed, "feed"), path_of(folder, "folder"), tables, path_of(out, "out"))
