import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from railplan.warehouse.records import SweepPoint
from railplan.warehouse.store import Warehouse
from tests.report.awkward import awkward_triangle
from tests.warehouse.plans import revised_triangle, triangle


@pytest.fixture(scope="package")
def plans(tmp_path_factory):
    """Versions 1 and 2 of the triangle, the second current; a study of both; and 3, with awkward names."""
    warehouse = Warehouse(tmp_path_factory.mktemp("plans") / "plans.duckdb")
    triangle("2026-01-05").publish(warehouse)
    revised_triangle().publish(warehouse, warnings=("Mind the gap.",))
    awkward_triangle().publish(warehouse, "<i>awkward</i>", warnings=("<b id='injected'>bold</b>",))
    points = [("0", 1, None), ("15", 2, None), ("30", None, "Out of time.")]
    warehouse.record_sweep(
        "<u>windows</u>", [SweepPoint("s", {"<b>window</b>": value}, *outcome) for value, *outcome in points]
    )
    return warehouse


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The report's tests need Chromium on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
