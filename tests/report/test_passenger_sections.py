"""Through trains, standing passengers and depot limits on the page."""

import pytest

from railplan.report.export import export_plan
from railplan.report.page import write_report
from railplan.warehouse.store import Warehouse
from tests.report.awkward import STATION, TRAIN, renamed
from tests.report.test_export import csv_rows
from tests.report.test_page import hover_first_bar, opened
from tests.warehouse.through_plans import passenger_day, through


def published(case, folder):
    case.publish(warehouse := Warehouse(folder / "plans.duckdb"))
    return warehouse


def report_of(case, folder):
    return write_report(published(case, folder), folder / "report.html")


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    with opened(browser, report_of(passenger_day(), tmp_path_factory.mktemp("passenger"))) as page:
        yield page


def table(page, name):
    rows = page.locator(f"#{name}-table tbody tr").all()
    return [[" ".join(text.split()) for text in row.locator("td").all_inner_texts()] for row in rows]


def test_the_summary_has_changes_and_standing_passengers(page):
    summary = " ".join(page.inner_text("#summary").split())
    for text in ("Formation changes 2 costing 14", "Standing 34 passengers, costing 68", "cost with standing ≥ 51"):
        assert text in summary
    assert "standing passengers" in page.text_content("#cost-chart")


def test_each_stop_shows_the_order_and_what_changes(page):
    stop, arrives, _, happens, leaves, _ = table(page, "through")[0]
    assert (stop, happens) == ("Bridge day 1 07:00", "1 taken off, reverses stops 15 min")
    assert (arrives, leaves) == ("in Coast Line for Bridge from A", "out to A")
    cells = page.locator("#through-table td:has(.unit)").all()
    assert [cell.locator(".unit").all_inner_texts() for cell in cells] == [
        ["− long", "short", "short"],
        ["short", "short"],
        ["short"],
        ["short", "+ long"],
    ]


def test_through_trains_are_found_by_route_and_by_what_happens(page):
    page.fill("#through-train", "r2")
    assert [row[4] for row in table(page, "through")] == ["late R2 to A"]
    page.select_option("#through-kind", "that reverse")
    assert page.text_content("#through-pager output") == "No trains match"
    page.fill("#through-train", "")
    assert [row[4] for row in table(page, "through")] == ["out to A"]
    page.select_option("#through-kind", "all")


def test_shortages_and_depot_limits(page):
    assert table(page, "shortage") == [["out", "Bridge → A", "day 1 07:15", "200", "30", "0", "4", "68"]]
    assert table(page, "depot") == [
        ["Bridge", "all", "all day", "4 of 5", "13 of 13", "–", "100%", "day 1 07:10"],
        ["Bridge", "short", "08:00–22:00", "–", "–", "58.8 of 100", "58%", "day 1 08:00"],
        ["A", "long", "07:00–08:00", "0 of 0", "–", "–", "–", "–"],
    ]


def test_the_rotations_name_route_and_headsign(page):
    assert "Train in, activeCoast Line for Bridge" in hover_first_bar(page, "#rotation-chart")


def test_a_train_that_splits_joins_and_never_ends_is_one_group(browser, tmp_path):
    case = through({"in": "ab", "out": "a", "out2": "b"}, "in out", "in out2", "out in", "out2 in")
    with opened(browser, report_of(case, tmp_path)) as page:
        assert page.locator("#through-table tbody").count() == 1
        assert sorted(row[3].split()[0] for row in table(page, "through")) == ["joins", "joins", "splits", "splits"]
        assert page.locator("#shortages, #depots").count() == 0


def test_names_stay_text(browser, tmp_path):
    names = {"out": TRAIN, "Bridge": STATION, "Coast Line": "<u>line</u>", "long": "<i>long</i>"}
    with opened(browser, report_of(renamed(passenger_day(), names), tmp_path)) as page:
        assert page.locator("img, i, u, td a").count() == 0
        assert all(name in page.inner_text("#through") for name in names.values())
        assert TRAIN in page.inner_text("#shortages")
        assert "<i>long</i>" in page.inner_text("#depots")


def test_the_export_has_the_same_tables(tmp_path):
    export_plan(published(passenger_day(), tmp_path), tmp_path / "plan")
    for name, column, cell in (
        ("through_stops", "arrival_time", "07:00"),
        ("positions", "type_id", "long"),
        ("shortages", "departure_time", "07:15"),
        ("depot_use", "peak_time", "07:10"),
        ("summary", "composition_changes", "2"),
    ):
        assert csv_rows(tmp_path / "plan" / f"{name}.csv")[0][column] == cell
