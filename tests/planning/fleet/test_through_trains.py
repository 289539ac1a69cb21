"""Through trains: who stays on, what may change at a stop, and what that does to the other rules."""

import threading
from dataclasses import replace

import polars as pl
import pytest

from railplan.core.deadline import Deadline
from railplan.planning.fleet.model.model import build_model
from railplan.planning.fleet.model.objective import objective_of
from railplan.planning.fleet.network.problem import prepare
from railplan.planning.fleet.request import request_of
from railplan.planning.fleet.search.dive import _Dive
from railplan.planning.fleet.search.layout import Layout
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.fleet.search.tuning import Pace
from tests.planning.fleet.plans import consists, daily, plan, refusal, station, unit
from tests.small_extracts import light, make_extract, train

SINGLE_UNITS = {"split_consists": True}
METHODS = pytest.mark.parametrize("method", ["auto", "exact", "search", "aggregate"])


def ties(*pairs, **more):
    return [{"from_train": first, "to_train": second, **more} for first, second in map(str.split, pairs)]


def line(first=None, second=None, back=None):
    """From A by B to C with a stop of two minutes, and straight back in the afternoon."""
    return [
        train("first", "A", "B", "08:00", 60, distance=50, **(first or {})),
        train("second", "B", "C", "09:02", 60, distance=50, **(second or {})),
        train("back", "C", "A", "15:00", 120, distance=100, **(back or {})),
    ]


def followers(found, train_id):
    """The trains that the units of a train work next."""
    legs = pl.DataFrame(found.rows("rotation_legs")).sort("rotation_id", "seq")
    onward = pl.col("train_id").shift(-1).over("rotation_id")
    is_last = pl.col("seq") == pl.col("seq").max().over("rotation_id")
    following = pl.when(is_last).then(pl.col("train_id").first().over("rotation_id")).otherwise(onward)
    return set(legs.with_columns(following=following).filter(train_id=train_id)["following"])


def order(found, train_id):
    rows = sorted(found.rows("positions"), key=lambda row: row["position"])
    return "".join(row["type_id"] for row in rows if row["train_id"] == train_id)


@METHODS
@pytest.mark.parametrize("cycle_days", [1, 7])
def test_a_unit_that_stays_on_needs_no_connection_time(method, cycle_days):
    settings = {"cycle_days": cycle_days, "assignment": {"method": method}}
    tables = {"trains": line(), "fleet": [unit()], "stations": [station("B", min_connection_minutes=30)]}
    assert plan(settings, **tables)["units"] == 2
    through = plan(settings, **tables, continuations=ties("first second"))
    assert (through["units"], through["lower_bound"]) == (1, pytest.approx(100 * cycle_days, rel=1e-4))


def test_the_unit_stays_on_although_a_swap_would_be_cheaper():
    trains = [*line(), train("early", "C", "B", "06:00", 60), train("late", "B", "C", "11:00", 60)]
    trains[0]["allowed_types"], trains[3]["allowed_types"] = "X", "Y"
    trains[1]["less_preferred_types"] = "X"
    tables = {
        "trains": trains,
        "fleet": [unit("X"), unit("Y")],
        "light_moves": [light("C", "A", 60), light("A", "C", 60)],
    }
    settings = daily(assignment={"less_preferred_penalty": 9})
    assert followers(plan(settings, **tables), "first") == {"late"}
    assert "second" in followers(plan(settings, **tables, continuations=ties("first second")), "first")


def test_a_run_continues_only_where_the_next_leaves_within_a_day():
    trains = line({"days": [1, 3]}, {"days": [1, 5]}, {"days": [2, 6]})
    found = plan(trains=trains, fleet=[unit()], continuations=ties("first second"))
    assert (found["units"], found["composition_changes"]) == (1, 0)


@METHODS
def test_units_are_added_or_taken_off_but_never_both(method):
    """Swapping X for Y at B would be cheapest. One of them has to come along."""
    tables = {
        "trains": line({"allowed_types": "X"}, {"allowed_types": "Y"}),
        "fleet": [unit("X", cost_per_distance=1), unit("Y", cost_per_distance=2)],
        "light_moves": [light("B", "A", 30), light("C", "B", 30), light("A", "B", 30)],
        "continuations": ties("first second"),
    }
    found = plan(daily(assignment=SINGLE_UNITS | {"method": method}), **tables)
    assert (found.idle("first"), found.idle("second"), found["composition_changes"]) == ({}, {"X": 1}, 1)


def growing(**settings):
    """The second leg needs two units. Bringing the other one along costs 50, and moving it light costs nothing."""
    return {
        "settings": daily(assignment=SINGLE_UNITS | settings),
        "trains": line(second={"min_units": 2}, back={"min_units": 2}),
        "fleet": [unit(cost_per_distance=1)],
        "light_moves": [light("A", "B", 30)],
        "continuations": ties("first second"),
    }


@pytest.mark.parametrize(("change_cost", "changes", "fleet_cost"), [(0, 1, 550), (49, 1, 550), (51, 0, 600)])
def test_a_change_is_made_if_it_saves_more_than_it_costs(change_cost, changes, fleet_cost):
    found = plan(**growing(change_cost=change_cost))
    assert (found["composition_changes"], found["change_cost"]) == (changes, changes * change_cost)
    assert (found["fleet_cost"], found["lower_bound"]) == (fleet_cost, pytest.approx(550))


def test_at_equal_cost_fewer_changes_win_over_less_distance():
    assert plan(**growing() | {"fleet": [unit()]})["composition_changes"] == 0


def test_nothing_is_added_where_trains_cannot_be_reformed():
    found = plan(**growing(), stations=[station("B", can_split=False)])
    assert (found["composition_changes"], found.idle("first")) == (0, {"L": 1})


def test_a_whole_consist_stays_whole():
    found = plan(**growing(split_consists=False))
    assert (found["composition_changes"], order(found, "first")) == (0, "LL")


def forked(**more):
    """A train to B that splits for C and D. The portions come back and join there."""
    trains = [
        train("out", "A", "B", "08:00", 60),
        train("to C", "B", "C", "09:02", 30, allowed_types="X", max_units=1),
        train("to D", "B", "D", "09:04", 30, allowed_types="Y", max_units=1),
        train("from C", "C", "B", "15:02", 30),
        train("from D", "D", "B", "15:00", 30),
        train("home", "B", "A", "15:35", 60),
    ]
    pairs = [("out", "to C"), ("out", "to D"), ("from C", "home"), ("from D", "home")]
    continuations = [{"from_train": first, "to_train": second} for first, second in pairs]
    stations = [station("B", min_connection_minutes=30, **more)]
    return {"trains": trains, "continuations": continuations, "stations": stations, "fleet": [unit("X"), unit("Y")]}


@pytest.mark.parametrize(("end", "joined"), [(None, "YX"), ("rear", "YX"), ("front", "XY")])
def test_a_train_splits_and_its_portions_join_in_the_order_of_their_arrival(end, joined):
    found = plan(daily(assignment=SINGLE_UNITS), **forked(coupling_end=end))
    assert (found["units"], followers(found, "out"), order(found, "home")) == (2, {"to C", "to D"}, joined)


def relay(coupling_end, reverses=False):
    """X works from A to C, and Y from B to D. Y is added behind X, so X is in front when it should come off."""
    trains = [
        train("1", "A", "B", "08:00", 60, allowed_types="X", max_units=1),
        train("2", "B", "C", "09:02", 60, max_units=2),
        train("3", "C", "D", "10:04", 60, allowed_types="Y", distance=70),
    ]
    return {
        "settings": daily(assignment=SINGLE_UNITS),
        "trains": trains,
        "fleet": [unit("X", cost_per_distance=1), unit("Y")],
        "light_moves": [
            light("C", "A", 60),
            light("D", "B", 60),
            light("D", "A", 60),
            light("D", "C", 60, fixed_cost=200),
        ],
        "stations": [station("B", coupling_end="rear"), station("C", coupling_end=coupling_end)],
        "continuations": ties("1 2") + ties("2 3", reverses=reverses),
    }


@pytest.mark.parametrize(
    ("end", "reverses", "last_leg"),
    [("front", False, "Y"), ("rear", True, "Y"), ("rear", False, "XY"), ("front", True, "YX")],
)
def test_a_unit_comes_off_only_at_the_coupling_end(end, reverses, last_leg):
    found = plan(**relay(end, reverses))
    assert (order(found, "2"), order(found, "3")) == ("XY", last_leg)
    assert found["fleet_cost"] == pytest.approx(found["lower_bound"])


def test_an_order_that_cannot_be_kept_is_named():
    tables = relay("rear")
    tables["trains"][2]["max_units"] = 1
    tables["trains"][1] |= {"min_units": 2, "tonnage": 1}
    tables["fleet"] = [unit("X", tonnage_rating=1), unit("Y", count=1)]
    error = refusal(**tables)
    assert error.proved
    assert "Clear coupling_end at C" in str(error)


def test_a_train_that_never_ends_is_planned():
    trains = [train("out", "A", "B", "08:00", 60, min_units=2), train("back", "B", "A", "09:02", 60)]
    found = plan(daily(), trains=trains, fleet=[unit()], continuations=ties("out back", "back out", reverses=True))
    assert (found["units"], found["composition_changes"]) == (2, 0)


@pytest.mark.parametrize(("fuel_minutes", "light_moves"), [(2, 0), (5, 2)])
def test_a_through_train_fuels_only_if_its_stop_is_long_enough(fuel_minutes, light_moves):
    stations = [station("B", min_connection_minutes=30, fuel=True, fuel_minutes=fuel_minutes)]
    moves = [light("A", "B", 20, fixed_cost=5), light("B", "A", 20, fixed_cost=5)]
    tables = {"trains": line(), "stations": stations, "light_moves": moves, "continuations": ties("first second")}
    assert len(plan(daily(), fleet=[unit(fuel_range=200)], **tables).light_moves) == light_moves


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(("min_stop_minutes", "first_shift"), [(0, -8), (2, -10)])
def test_a_shift_carries_over_to_the_leg_before(method, min_stop_minutes, first_shift):
    """The unit is ten minutes late for `back`, which may not move."""
    trains = line(back={"earlier_minutes": 0, "later_minutes": 0})
    trains[2]["departure"] = "09:52"
    settings = daily(retiming={"window_minutes": 15}, assignment={"method": method})
    continuations = ties("first second", min_stop_minutes=min_stop_minutes)
    found = plan(settings, trains=trains, fleet=[unit()], continuations=continuations)
    assert (found["units"], found.shifts["first", 1], found.shifts["second", 1]) == (1, first_shift, -10)


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (forked(can_split=False), "Set can_split to true at B"),
        (forked() | {"settings": daily(assignment={"max_units": 1})}, "Raise its max_units to 2"),
        ({"continuations": ties("first second", min_stop_minutes=5)}, "Lower min_stop_minutes to 2"),
        (
            {"trains": line({"prohibited_types": "X"}, {"prohibited_types": "Y"})},
            "No type may be on both first and second",
        ),
        (
            {"trains": line({"allowed_types": "X", "max_units": 1}, {"allowed_types": "Y", "max_units": 1})},
            "make room for an idle unit with max_units",
        ),
    ],
)
def test_a_through_train_that_cannot_run_is_named(tables, said):
    moves = [light(*ends, 30) for ends in ("BA", "CB")]
    usual = {"trains": line(), "fleet": [unit("X"), unit("Y")], "light_moves": moves}
    error = refusal(**usual | {"settings": daily(), "continuations": ties("first second")} | tables)
    assert error.proved
    assert said in str(error)


@pytest.mark.parametrize("splits", [False, True])
@METHODS
def test_only_listed_formations_run(splits, method):
    """X and Y both end at B, and the one train back could take both if they could be coupled."""
    trains = [train(key, "A", "B", "08:00", 60, allowed_types=key) for key in "XY"]
    tables = {"trains": [*trains, train("back", "B", "A", "14:00", 60, allowed_types="X")]}
    tables |= {"fleet": [unit("X"), unit("Y")], "light_moves": [light("B", "A", 60, fixed_cost=30)]}
    settings = daily(assignment={"listed_formations": True, "split_consists": splits, "method": method})
    singles = {"x": {"X": 1}, "y": {"Y": 1}}
    assert plan(settings, consists=consists(**singles), **tables)["fleet_cost"] == 230
    assert plan(settings, consists=consists(**singles, both={"X": 1, "Y": 1}), **tables)["fleet_cost"] == 200


def test_units_that_cannot_be_coupled_move_light_one_by_one():
    trains = [train(key, "A", "B", "08:00", 60) for key in "123"]
    tables = {"trains": trains, "fleet": [unit()], "light_moves": [light("B", "A", 60, fixed_cost=30)]}
    listed = consists(one={"L": 1}, two={"L": 2})
    found = plan(daily(assignment={"listed_formations": True}), consists=listed, **tables)
    assert (len(found.light_moves), found["fleet_cost"], found["lower_bound"]) == (2, 360, pytest.approx(360))


def test_breaking_a_rule_stays_dear_although_stops_are_far_shorter_than_connections():
    legs = [train(str(leg), "A", "A", 60 * leg, 58) for leg in range(20)]
    tables = {"trains": legs, "fleet": [unit()], "stations": [station("A", min_connection_minutes=200)]}
    extract = make_extract(daily(), continuations=ties(*(f"{leg} {leg + 1}" for leg in range(19))), **tables)
    model = build_model(prepare(request_of(extract)))
    assert model.ownership(objective_of(model).pure) == pytest.approx([100])


def test_a_margin_on_the_fleet_does_not_let_a_dive_drop_a_through_train():
    tables = relay("front")
    model = build_model(prepare(request_of(make_extract(**tables))))
    objective = objective_of(model)
    program = replace(model.program, cost=objective.blend + objective.breach_prices)
    relaxation, pace = Relaxation(program, Layout(model), lambda: False), Pace(0.3, 256, 0, margin=0.03)
    narrowed = _Dive(relaxation, pace, Deadline(), Deadline(), threading.Event()).program
    assert (narrowed.row_upper <= program.row_upper).all()


def test_a_change_cost_counts_before_distance_where_units_are_minimised():
    found = plan(**growing(objective="units", change_cost=51))
    assert (found["units"], found["composition_changes"]) == (2, 0)


def test_a_unit_that_is_taken_off_at_a_split_is_one_change():
    tables = forked()
    tables["trains"][0]["min_units"] = tables["trains"][-1]["min_units"] = 3
    found = plan(daily(assignment=SINGLE_UNITS | {"change_cost": 10}), **tables)
    assert (found["composition_changes"], found["change_cost"]) == (2, 20)


def test_the_longest_stop_that_the_windows_allow_is_advised():
    tables = {"trains": line(), "fleet": [unit()], "continuations": ties("first second", min_stop_minutes=10)}
    (cause,) = refusal(daily(retiming={"window_minutes": 2}), **tables).causes
    assert "Lower min_stop_minutes to 6" in cause.remedy


def test_a_stop_that_is_too_short_for_fuel_is_named():
    tables = {"trains": line(), "stations": [station("B", fuel=True, fuel_minutes=8)], "fleet": [unit(fuel_range=300)]}
    error = refusal(daily(), **tables, continuations=ties("first second"))
    assert "fuel_minutes at B" in str(error)
    assert "same types" not in str(error)


def test_the_unit_that_is_due_for_service_stays_on_and_the_other_comes_off():
    """One unit comes from the depot A, and one is added at B. Only by changing places does the second reach A."""
    trains = [
        train("1", "A", "B", "08:00", 40, distance=30, max_units=1),
        train("2", "B", "B", "08:42", 40, distance=30, min_units=2),
        train("3", "B", "A", "09:24", 40, distance=30, max_units=1),
    ]
    tables = {"trains": trains, "stations": [station("A", service=True)], "continuations": ties("1 2", "2 3")}
    found = plan(daily(assignment=SINGLE_UNITS | {"method": "aggregate"}), fleet=[unit(service_range=500)], **tables)
    assert (found["units"], len(found.tables["rotations"])) == (2, 1)
    assert "refinement" not in found.stages["assign"].detail
