from dataclasses import replace

import pyomo.core as pyo
import pytest

from railplan.core.errors import InputError, NoPlanError
from tests.planning.fleet.plans import daily, plan_of, shuttle, station, unit
from tests.small_extracts import light, make_extract, train

TWO_TYPES = [unit("cheap", 100), unit("dear", 150)]


def constrained(expression, settings=None, **tables):
    def add(view):
        view.model.mine = pyo.Constraint(expr=expression(view))

    extract = make_extract(settings or daily(), **({"trains": shuttle(), "fleet": TWO_TYPES} | tables))
    return plan_of(replace(extract, constraints=add))


@pytest.mark.parametrize("window_minutes", [0, 10])
@pytest.mark.parametrize("method", ["auto", "exact", "search", "aggregate"])
def test_every_method_keeps_the_constraint(method, window_minutes):
    settings = daily(assignment={"method": method}, retiming={"window_minutes": window_minutes})
    found = constrained(lambda view: view.works("out", 1, {"dear": 1}) == 1, settings)
    assert (found.active("out"), found["fleet_cost"]) == ({"dear": 1}, 150)
    assert found["lower_bound"] <= 150


def test_neither_the_flow_nor_one_day_stands_in_for_the_model():
    found = constrained(
        lambda view: view.idle("out", 3) >= 1, {"cycle_days": 7}, fleet=[unit(deadhead_cost_per_hour=1)]
    )
    assert [day for day in range(1, 8) if found.idle("out", day)] == [3]
    assert found["units"] == 2


def test_light_moves_are_counted_hop_by_hop():
    moves = [light("B", "A", 60, cost_per_unit=50), light("B", "C", 60), light("C", "A", 60)]
    tables = {"trains": shuttle()[:1], "light_moves": moves}
    assert constrained(lambda view: view.light("C", "A") <= 1, **tables).light_moves == [("B", "C"), ("C", "A")]
    timed = [moves[0] | {"departure": "12:00"}, *moves[1:]]
    found = constrained(lambda view: view.light("C", "A") <= 0, **tables | {"light_moves": timed})
    assert found.light_moves == [("B", "A")]


def test_a_bound_says_what_it_assumes():
    found = constrained(lambda view: 1000 * view.owned("cheap") <= 0)
    assert found["lower_bound"] == pytest.approx(150)
    assert "your constraints" in found.stages["build_rotations"].bound_assumes[-1]


@pytest.mark.parametrize(
    "expression", [lambda view: view.owned() <= 0, lambda view: view.owned() >= 3, lambda view: view.owned() >= 1e7]
)
def test_a_constraint_that_is_not_kept_is_named_and_nothing_is_proved(expression):
    with pytest.raises(NoPlanError, match="Your constraint mine") as caught:
        constrained(expression, trains=shuttle({"max_units": 1}, {"max_units": 1}))
    assert not caught.value.proved


def test_a_detour_for_fuel_may_not_break_the_constraint():
    tables = {
        "trains": [train("out", "A", "B", "08:00", 60, distance=10), train("back", "B", "A", "14:00", 60, distance=10)],
        "stations": [station("F", fuel=True)],
        "light_moves": [light("A", "F", 30, distance=5), light("F", "A", 30, distance=5)],
        "fleet": [unit(fuel_range=35)],
    }
    assert ("A", "F") in constrained(lambda view: view.light("A", "F") <= 1, **tables).light_moves
    with pytest.raises(NoPlanError, match="Your constraint mine"):
        constrained(lambda view: view.light("A", "F") <= 0, **tables)


def own_variable(view):
    view.model.x = pyo.Var()
    return view.model.x <= view.owned()


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (lambda view: view.active("out", 2) <= 1, r"constraints.py, line \d+.*no such run"),
        (lambda view: view.owned("steam") <= 1, "Use one of cheap, dear"),
        (lambda view: view.light("A", "B") <= 1, "No light move joins"),
        (lambda view: view.owned() * view.owned() <= 1, "not linear"),
        (own_variable, "no variables of your own"),
        (lambda view: 1 / 0, r"line \d+: ZeroDivisionError"),
    ],
)
def test_what_cannot_work_is_refused(expression, words):
    with pytest.raises(InputError, match=words):
        constrained(expression)


def test_a_plan_is_checked_again_after_routing_which_drops_units_that_never_move():
    with pytest.raises(NoPlanError, match="Your constraint mine is broken by the rotations"):
        constrained(lambda view: view.owned() >= 2, fleet=[unit()], trains=shuttle({"max_units": 1}, {"max_units": 1}))
