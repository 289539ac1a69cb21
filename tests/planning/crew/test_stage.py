import subprocess
import sys
from dataclasses import replace

import pytest

from railplan.planning.crew.districts.search import solve
from railplan.warehouse.tables import PLAN_TABLES
from tests.planning.crew.cases import (
    STATUTE,
    WAGE,
    audited_plan,
    crew,
    crew_extract,
    plan,
    pool,
    random_railway,
    run,
    shuttle,
    taxi_link,
)


@pytest.mark.parametrize(
    ("seed", "settings", "seconds"),
    [
        (1, STATUTE, None),
        (2, STATUTE | {"snapshot_minute": 700}, None),
        (3, {}, None),
        (4, STATUTE, 0),
        (5, {"snapshot_minute": 2000}, 0),
        (6, STATUTE | {"delay_cost_per_hour": 0}, None),
    ],
)
def test_any_district_gets_a_valid_plan_and_a_bound_below_it(seed, settings, seconds):
    solutions = audited_plan(random_railway(seed, **settings), seconds=seconds).tables["crew_solutions"]
    assert (solutions["lower_bound"] <= solutions["crew_cost"] + 0.01).all()


def test_the_tables_are_as_declared():
    tables = plan(shuttle(1, crews=2)).tables
    assert {name: frame.schema for name, frame in tables.items()} == {
        name: table.schema for name, table in PLAN_TABLES.items() if name.startswith("crew_")
    }


def test_a_district_too_large_to_plan_whole_is_planned_in_windows(monkeypatch):
    extract = shuttle(3, crews=4, settings={"horizon_days": 21})
    whole = plan(extract)
    monkeypatch.setattr(solve, "ROLLING", replace(solve.ROLLING, max_legs_at_once=50))
    in_windows = audited_plan(extract)
    assert in_windows.lower_bound <= whole.lower_bound <= in_windows.objective <= whole.objective * 1.01


def test_a_hopeless_backlog_still_gets_a_valid_plan():
    result = audited_plan(shuttle(4, crews=1, settings=STATUTE | {"horizon_days": 14}))
    assert result.lower_bound == 112 * 5 * WAGE
    assert "too few crews" in result.warnings[0]


def test_the_default_method_does_not_import_pyomo():
    code = (
        "import sys, tests.planning.crew.cases as c; c.plan(c.random_railway(3, 2)); sys.exit('pyomo' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def two_districts(*more_trains, second_crews=1, crews_listed=True):
    trains = [*more_trains, run("out", "H", "A", 0, 7), run("back", "A", "H", 15, 7)]
    trains += [run("over", "X", "Y", 3, 5), run("again", "X", "Y", 5, 5), run("home", "Y", "Z", 30, 5)]
    crews = [crew(), *(crew(f"q{n}", "X", pool_id="Q") for n in range(second_crews)), crew("r", "Y", pool_id="R")]
    pools = [pool(), pool("Q", "X", district_id="E"), pool("R", "Y", district_id="E")]
    links = [taxi_link(), taxi_link("X", "Y", district_id="E"), taxi_link("Y", "Z", district_id="E")]
    return crew_extract(trains, crews if crews_listed else [], crew_pools=pools, crew_districts=links)


def replan(extract, previous, **options):
    solved = []

    def mapper(function, jobs):
        solved.extend(job.district.district_id for job in jobs)
        return [function(job) for job in jobs]

    return audited_plan(extract, previous=previous.tables, mapper=mapper, **options), solved


@pytest.mark.parametrize("crews_listed", [True, False])
def test_nothing_is_solved_when_nothing_changed(crews_listed):
    first = plan(extract := two_districts(crews_listed=crews_listed))
    second, solved = replan(extract, first)
    assert (solved, second.status, second.figures) == ([], "reused", first.figures)
    assert second.tables["crew_activities"].equals(first.tables["crew_activities"])


def test_a_change_of_crews_solves_only_their_district():
    result, solved = replan(extract := two_districts(second_crews=2), plan(two_districts()))
    assert (solved, result.objective) == (["E"], plan(extract).objective)


def test_a_district_is_reused_though_its_movements_and_legs_are_renumbered():
    result, solved = replan(two_districts(run("new", "H", "A", 60, 5)), plan(two_districts()))
    assert solved == ["D"]
    assert result.tables["crew_solutions"]["reused"].to_list() == [False, True]


def test_a_hurried_plan_is_kept_only_while_there_is_no_time():
    hurried = plan(extract := two_districts(), seconds=0)
    assert "cut short" in hurried.detail
    assert (replan(extract, hurried, seconds=0)[1], replan(extract, hurried)[1]) == ([], ["E"])


def test_the_hardest_district_goes_first_unless_time_may_run_out():
    extract, nothing = two_districts(), plan(shuttle(1, crews=2))
    assert (replan(extract, nothing)[1], replan(extract, nothing, seconds=600)[1]) == (["E", "D"], ["D", "E"])
