"""The report: one HTML file with its data and its scripts inside."""

import json
from importlib import resources
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from railplan.core.scenario import BASE_SCENARIO
from railplan.report.content import gather
from railplan.report.output import replacing
from railplan.warehouse.store import Warehouse


def write_report(warehouse: Warehouse, out: Path, plan_id: int | None = None, scenario: str = BASE_SCENARIO) -> Path:
    """Write the report of a version, by default the scenario's current one, and return its path."""
    content = gather(warehouse, plan_id, scenario)
    templates = Environment(
        loader=PackageLoader("railplan.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["number"] = _number
    page = templates.get_template("page.html").render(
        report=content,
        # With every `<` escaped, no name from the extract can end the script element that holds it.
        chart_data=json.dumps(content.chart_data(), separators=(",", ":")).replace("<", "\\u003c"),
        asset=lambda name: (resources.files("railplan.report") / "assets" / name).read_text(encoding="utf-8"),
    )
    with replacing(out, warehouse) as draft:
        draft.write_text(page, encoding="utf-8")
    return out


def _number(value: float | None, decimals: int = 0) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}"
