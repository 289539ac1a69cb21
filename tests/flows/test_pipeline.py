"""What the pipeline makes of the fleet's plans, which these tests tamper with."""

import logging
from dataclasses import replace

import polars as pl
import pytest

import railplan
from railplan.core.convergence import note_bound, note_incumbent
from railplan.flows import pipeline
from railplan.flows.fleet import fleet_plans
from railplan.tasks import crew as crew_task
from railplan.warehouse.audit import AuditError
from tests.cli.running import edit


def offer(monkeypatch, *changes):
    """Have the fleet yield its best plan once for each change to its last result. Returns those that were taken."""
    taken = []

    def changed_plans(*arguments):
        *earlier, last = next(fleet_plans(*arguments))
        for change in changes:
            taken.append(change)
            yield [*earlier, change(last)]

    monkeypatch.setattr(pipeline, "fleet_plans", changed_plans)
    return taken


def claiming(**figures):
    return lambda result: replace(result, figures={**result.figures, **figures})


def arriving_early(result):
    movements = result.tables["movements"].with_columns(pl.col("arrival_minute") - 1)
    return replace(result, tables={**result.tables, "movements": movements})


def test_the_next_plan_is_crewed_and_published_when_the_best_fails_its_audit(planned, monkeypatch, railplan_command):
    taken = offer(monkeypatch, arriving_early, claiming(), claiming())
    status, out, _ = railplan_command("run", "shuttle", "--direct", "--force")
    assert (status, len(taken)) == (0, 2)
    assert "timetable_running_time" in out and "a fault in railplan" in out
    assert railplan.load()["crew_legs"].equals(railplan.load(plan_id=1)["crew_legs"])


def test_the_first_failure_is_raised_when_no_plan_is_left(planned, monkeypatch):
    offer(monkeypatch, claiming(gap=0.5), claiming(units=1))
    with pytest.raises(AuditError) as raised:
        railplan.solve("shuttle")
    assert list(raised.value.breaches) == ["fleet_gap"]


def test_a_fault_of_the_crews_is_not_blamed_on_the_fleet(planned, monkeypatch):
    taken, plan_crews = offer(monkeypatch, claiming(), claiming()), crew_task.plan_crews
    monkeypatch.setattr(crew_task, "plan_crews", lambda *arguments: claiming(crew_cost=1)(plan_crews(*arguments)))
    with pytest.raises(AuditError, match="crew_cost"):
        railplan.solve("shuttle")
    assert len(taken) == 1


@pytest.mark.parametrize(
    ("figure", "settings"), [("changed_share", {}), ("units_saved", {"retiming.window_minutes": 15})]
)
def test_the_audit_gets_the_plans_that_the_figures_compare_with(planned, monkeypatch, figure, settings):
    edit("shuttle/fleet.csv", "E,9", "E,8")
    offer(monkeypatch, claiming(**{figure: 7}))
    with pytest.raises(AuditError, match=f"{figure} is given as 7"):
        railplan.run("shuttle", settings=settings, direct=True)


def test_reuse_keeps_the_share_that_differs_from_an_imported_plan(planned):
    (planned / "shuttle/current_plan.csv").write_text("train_id,type_id,active_units\nA1,E,9\n")
    first = railplan.run("shuttle", direct=True)
    edit("shuttle/crew_pools.csv", "50,80", "51,80")
    second = railplan.run("shuttle", direct=True)
    assert "reused" in second["stages"]["status"]
    assert second.figures["changed_share"] == first.figures["changed_share"] == 0.25


def test_what_the_bound_assumes_is_said_with_it_and_survives_reuse(planned, monkeypatch, railplan_command):
    clauses = ("consists stay whole", "pigs fly")
    offer(monkeypatch, lambda result: replace(result, bound_assumes=clauses))
    assert railplan.run("shuttle", direct=True, force=True).bound_assumes[-2:] == clauses
    edit("shuttle/crew_pools.csv", "50,80", "51,80")
    _, out, err = railplan_command("run", "shuttle", "--direct")
    assert "reused" in err
    assert "that consists stay whole and that pigs fly" in out and "proven optimal" not in out
    assert "consists stay whole; pigs fly" in railplan_command("versions").out
    assert railplan_command("diff").status == railplan_command("report").status == 0
    assert "that consists stay whole and that pigs fly" in (planned / "report.html").read_text()
    assert all(isinstance(figure, int | float) for figure in railplan.load().figures.values())


def test_the_convergence_is_kept_with_the_plan(planned, monkeypatch):
    def noting(result):
        note_incumbent(logging.getLogger(__name__), "trial", 12.0)
        note_bound(logging.getLogger(__name__), "trial", 11.0)
        return result

    offer(monkeypatch, noting)
    plan = railplan.run("shuttle", direct=True, force=True)
    points = plan["convergence"].filter(phase="trial")
    rows = points.select("stage", "objective", "lower_bound").rows()
    assert rows == [("build_rotations", 12, None), ("build_rotations", None, 11)]
    assert 0 < points["seconds"][0] <= points["seconds"][1] < 10**6
