"""The report in headless Chromium."""

from contextlib import contextmanager

import pytest

from railplan.core.errors import InputError
from railplan.report.page import write_report
from railplan.warehouse.records import SweepPoint
from railplan.warehouse.store import Warehouse
from tests.report.awkward import STATION, TRAIN
from tests.warehouse.plans import triangle


@contextmanager
def opened(browser, path):
    """The page, on condition that it logs no error and asks for nothing but itself."""
    page = browser.new_page(viewport={"width": 1100, "height": 900}, offline=True)
    faults, requests = [], []
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert faults == []
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [path.as_uri()]


@pytest.fixture(scope="module")
def page(browser, plans, tmp_path_factory):
    with opened(browser, write_report(plans, tmp_path_factory.mktemp("report") / "report.html")) as page:
        yield page


def traces(page, chart):
    """What a chart draws, by the names in its legend."""
    return {
        each["name"]: each for each in page.eval_on_selector(chart, "chart => chart.figure.series") if "name" in each
    }


def spans(series):
    return sorted({tuple(box["x"]) for box in series["boxes"]})


def minutes(series):
    return [point["x"] for point in series["points"]]


def hover_first_bar(page, chart):
    bar = page.locator(f"{chart} [data-name=active] rect").first
    bar.scroll_into_view_if_needed()
    bar.hover(force=True)
    return page.locator(f"{chart} .tip").text_content()


def drag(page, chart, start_share, end_share):
    page.locator(chart).scroll_into_view_if_needed()
    box = page.locator(chart).bounding_box()
    page.mouse.move(box["x"] + start_share * box["width"], box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + end_share * box["width"], box["y"] + 50, steps=3)
    page.mouse.up()


def test_the_summary(page):
    summary = " ".join(page.inner_text("#summary").split())
    for text in ("Units 2", "Fleet cost 2,628", "Proven gap 4.87%", "2 of 2", "ownership", "crew wages"):
        assert text in summary
    assert "Mind the gap." in page.inner_text("#warnings")
    assert "Fleet cost: 2,604 → 2,628 (+24)" in page.inner_text("#changes")


def test_every_chart_is_drawn(page):
    assert page.locator(".chart").count() == page.locator(".chart:has(svg [data-name] > *)").count() == 10


def test_rotations_show_each_kind_of_leg_and_stop_without_colour(page):
    drawn = traces(page, "#rotation-chart")
    assert spans(drawn["deadhead"]) == [(2040, 2220)]
    assert spans(drawn["light"]) == [(1320, 1560), (2820, 3060)]
    assert (minutes(drawn["fuel"]), minutes(drawn["service"])) == ([1560, 3060] * 2, [3060] * 2)
    looks = [series["look"] for series in drawn.values()]
    looks = {(look.get("symbol"), look.get("hatch"), look.get("fill") == "white") for look in looks}
    assert len(looks) == len(drawn) == 5
    assert "Train out, activeAston → BMon 06:00 – Mon 08:00Worked by 2 big" in hover_first_bar(page, "#rotation-chart")


def test_stations_against_capacity(page):
    drawn = traces(page, "#station-chart")
    assert page.input_value("#station-choice") == "B"
    assert {units for line in drawn["capacity"]["lines"] for _, units in line} == {2}
    page.locator("#station-overview [data-name] rect").nth(168 + 5).click(force=True)
    assert page.input_value("#station-choice") == "A"
    drawn = traces(page, "#station-chart")
    assert list(drawn) == ["units standing"]
    assert drawn["units standing"]["lines"][0][1:4] == [[0, 2], [360, 2], [360, 0]]


def test_rosters_map_shifts_and_sweep(page):
    roster = traces(page, "#crew-chart")
    assert spans(roster["taxi"]) == [(510, 600)]
    assert spans(roster["detention"]) == [(1980 + 960, 10080)]
    assert minutes(roster["train delayed"]) == [1770]
    assert {"trains", "light moves", "fuel and service"} <= set(traces(page, "#map-chart"))
    assert page.inner_text("#shifts tbody tr").split() == ["on", "B", "C", "1", "10:00", "10:15", "+15"]
    [curve] = traces(page, ".study .chart").values()
    assert curve["lines"] == [[[0, 2604], [15, 2628]]]
    assert "No plan. Out of time." in page.inner_text(".study table")


def test_a_chart_zooms_pans_hides_a_kind_and_is_saved(page):
    chart = "#rotation-chart"

    def shown_minutes():
        return page.eval_on_selector(chart, "chart => chart.frame.x.range")

    drag(page, chart, 0.1, 0.2)
    start, end = shown_minutes()
    assert 0 < start < end < start + 1440 and "12:00" in page.text_content(chart)
    page.keyboard.down("Shift")
    drag(page, chart, 0.6, 0.3)
    page.keyboard.up("Shift")
    assert shown_minutes()[0] > start and shown_minutes()[1] - shown_minutes()[0] == pytest.approx(end - start)
    page.locator(chart).dblclick()
    assert shown_minutes() == [0, 10080]
    for bars in (0, 4):
        page.locator(f"{chart} .legend", has_text="light").locator("text").click()
        assert page.locator(f"{chart} [data-name=light] rect").count() == bars
    with page.expect_download() as saved:
        page.click(f"{chart} .save")
    assert saved.value.path().read_bytes().startswith(b"\x89PNG")


def test_it_prints_without_its_buttons_and_within_the_page(page):
    page.emulate_media(media="print")
    assert not page.locator("#rotation-pager button").first.is_visible()
    widest = page.eval_on_selector_all(".chart svg", "svgs => Math.max(...svgs.map(svg => svg.clientWidth))")
    assert widest <= (297 - 2 * 9) / 25.4 * 96
    page.emulate_media(media="screen")


def test_names_from_the_extract_stay_text(browser, plans, tmp_path):
    with opened(browser, write_report(plans, tmp_path / "report.html", scenario="<i>awkward</i>")) as page:
        assert page.locator("#injected, img, i, u, svg a").count() == 0
        assert "<i>awkward</i>" in page.inner_text("header")
        assert "<b>Ada</b>" in page.text_content("#crew-chart")
        assert "007" in page.text_content("#station-overview")
        assert "<b>window</b>" in page.text_content(".study .chart")
        assert f"Train {TRAIN}, active{STATION} → 007" in hover_first_bar(page, "#rotation-chart")


def test_filters_pages_and_a_leg_across_the_cycles_end(browser, tmp_path):
    # Forty more units share one rotation, whose only leg leaves on Sunday at 23:00 and takes two hours.
    case = triangle().add("rotations", rotation_id=3, type_id="small", units=40, consist_rotation_id=2)
    case.add("trains", train_id="outer", origin="D", destination="D", departure="23:00", duration_minutes=120, days=[7])
    ride = {"movement_id": 7, "departure_minute": 10020}
    night = {"train_id": "outer", "day": 7, "origin": "D", "destination": "D", "arrival_minute": 10140}
    case.add("movements", **case.plan["movements"][0] | ride | night)
    case.add("rotation_legs", **ride, rotation_id=3, seq=1, active=True, fuel=False, service=False)
    case.publish(warehouse := Warehouse(tmp_path / "plans.duckdb"))
    with opened(browser, write_report(warehouse, tmp_path / "report.html")) as page:
        shown = page.locator("#rotation-pager output")
        assert shown.text_content() == "Units 1–28 of 42"
        page.get_by_label("Next rows").first.click()
        assert shown.text_content() == "Units 29–42 of 42"
        page.select_option("#rotation-type", "small")
        night_train = traces(page, "#rotation-chart")["active"]
        assert [(round(box["y"][0]), box["x"]) for box in night_train["boxes"]] == [(0, [10020, 10080]), (1, [0, 60])]
        page.select_option("#rotation-type", "")
        for typed, units in (("out", 2), ("OU", 4)):
            page.fill("#rotation-train", typed)
            assert shown.text_content() == f"Units 1–{units} of {units}"
        page.select_option("#rotation-station", "C")
        assert shown.text_content() == "No units match"


def test_a_sweep_alone_without_a_fleet_has_no_empty_sections(browser, tmp_path):
    case = triangle()
    case.inputs, case.figures = {"trains": case.inputs["trains"]}, {}
    case.plan = {"movements": [row for row in case.plan["movements"] if row["kind"] == "train"]}
    case.publish(warehouse := Warehouse(tmp_path / "plans.duckdb"), "study-1")
    warehouse.record_sweep("study", [SweepPoint("study-1", {"speed": "fast"}, 1)])
    with opened(browser, write_report(warehouse, tmp_path / "report.html")) as page:
        assert page.locator("h2").all_inner_texts() == ["Studies", "How it was made"]


def test_the_report_never_takes_the_warehouses_place(plans):
    with pytest.raises(InputError, match="the warehouse itself"):
        write_report(plans, plans.path)
