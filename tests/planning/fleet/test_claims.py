"""A bound, a shortage and "no plan exists" are said only when proved, or with what they assume."""

import logging
import random
from collections import Counter
from itertools import pairwise

import pytest

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.parallel import map_in_turn
from railplan.flows.fleet import fleet_plans
from railplan.planning.fleet.findings import GraceNotice
from railplan.planning.fleet.model.model import build_model
from railplan.planning.fleet.network.problem import prepare
from railplan.planning.fleet.request import request_of
from railplan.planning.fleet.search import effort, search, tuning
from tests.planning.fleet.plans import consists, daily, plan, plan_of, refusal, shuttle, station, unit
from tests.small_extracts import light, make_extract, train


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr("railplan.flows.fleet.suits_refinement", lambda *_, **__: False)


def regrouping(count=None, singles=2):
    """Two units that part company at Q do the work. Whole consists need a third and a fourth."""
    trains = [
        train("double", "P", "Q", "06:00", 60, min_units=2, max_units=4),
        train("first-back", "Q", "R", "09:00", 60, max_units=1),
        train("second-back", "Q", "R", "10:00", 60, max_units=singles),
        train("collector", "R", "P", "15:00", 60, max_units=4),
    ]
    return {"trains": trains, "fleet": [unit(count=count)]}


def test_a_bound_from_whole_consists_says_so_and_gives_the_bound_without_that(as_if_large):
    result = plan(daily(), **regrouping())
    assert result["fleet_cost"] == 300
    assert result.assumes == ("consists stay whole (otherwise no plan is below 200)",)
    assert result.stages["assign"].status == "feasible"


def test_a_small_railway_needs_no_assumption():
    result = plan(daily(), **regrouping())
    assert (result["fleet_cost"], result["lower_bound"], result.assumes) == (200, 200, ())


def test_a_bound_that_covers_every_plan_replaces_one_that_is_no_higher(as_if_large):
    result = plan(daily(), trains=shuttle({"min_units": 2}, {"min_units": 2}), fleet=[unit()])
    assert (result["lower_bound"], result.assumes) == (pytest.approx(200), ())


def test_no_plan_with_whole_consists_is_not_called_no_plan(as_if_large):
    error = refusal(daily(), **regrouping(count=2))
    assert not error.proved
    assert [cause.kind for cause in error.causes[:2]] == ["time", "assumption"]
    assert "There is no plan in which consists stay whole." in str(error)
    assert "Add " not in str(error)


def test_a_shortage_that_holds_however_units_regroup_is_proved(as_if_large):
    error = refusal(daily(), **regrouping(count=1))
    assert error.proved
    assert [cause.remedy for cause in error.causes] == ["Add 1 L."]


def test_a_rule_that_only_splitting_would_lift_is_named():
    trains = [train(f"single{hour}", "A", "B", hour * 60, 60, max_units=1) for hour in (6, 7)]
    error = refusal(daily(), trains=[*trains, train("heavy", "B", "A", "12:00", 60, min_units=2)], fleet=[unit()])
    assert error.proved
    assert [cause.remedy for cause in error.causes] == ["Set assignment.split_consists to true."]


def test_a_fleet_too_small_for_its_stops_is_proved_so():
    stations = [station("B", service=True, service_minutes=400)]
    error = refusal(
        daily(), trains=shuttle({"distance": 10}), fleet=[unit(count=1, service_range=100)], stations=stations
    )
    assert error.proved
    assert [cause.remedy for cause in error.causes] == ["Add 1 L."]


def test_a_train_too_long_for_any_tank_gets_advice_without_a_blank(as_if_large):
    extract = make_extract(
        daily(),
        trains=shuttle({"distance": 500}, {"distance": 10}),
        fleet=[unit(fuel_range=100)],
        stations=[station(name, fuel=True) for name in "AB"],
    )
    (warning,) = plan_of(extract, allow_violations=True).stages["build_rotations"].warnings
    assert warning.endswith("Raise the fuel range.")


@pytest.mark.parametrize(("method", "advises_auto"), [("auto", False), ("search", True)])
def test_the_first_remedy_is_more_time_and_never_the_method_in_force(method, advises_auto, monkeypatch):
    monkeypatch.setattr("railplan.planning.fleet.search.effort.GRACE_SECONDS", 0)
    with pytest.raises(NoPlanError) as caught:
        plan_of(make_extract(daily(assignment={"method": method}), **regrouping()), seconds=0)
    assert not caught.value.proved
    assert caught.value.causes[0].remedy.startswith("Raise --time-limit")
    assert ("method = auto" in str(caught.value)) == advises_auto


def test_a_model_above_the_memory_limit_is_refused_before_it_is_built():
    trains = [train(f"T{k}", "A", "A", k * 5, 60) for k in range(200)]
    (cause,) = refusal(daily(assignment={"max_memory_mb": 1}), trains=trains, fleet=[unit()]).causes
    assert (cause.kind, "assignment.max_memory_mb" in cause.remedy) == ("memory", True)


def test_a_turn_model_above_the_memory_limit_gives_way_to_the_other_method(caplog):
    trains = [train(f"T{k}", "A", "A", k * 20, 25, max_units=1) for k in range(70)]
    settings = daily(assignment={"method": "exact", "max_memory_mb": 15}, retiming={"window_minutes": 1})
    result = plan(settings, trains=trains, fleet=[unit()])
    assert result["units"] == 2
    assert "turn model" not in result.stages["retime"].detail
    assert "so the method is auto" in caplog.text


def test_building_a_model_stops_at_the_deadline():
    problem = prepare(request_of(make_extract(daily(), **regrouping())))
    with pytest.raises(NoPlanError, match="ran out of time"):
        build_model(problem, Deadline(0))


def test_the_grace_is_announced_unless_a_plan_comes_first(caplog):
    late, in_time = GraceNotice(Deadline(0)), GraceNotice(Deadline.after(3600))
    in_time.cancel()
    for notice in (late, in_time):
        notice._timer.join()
    assert [record.levelno for record in caplog.records if "10 seconds more" in record.message] == [logging.WARNING]


def test_earlier_valid_plans_follow_the_best():
    plans = fleet_plans(make_extract(daily(), **regrouping()), Deadline(), map_in_turn)
    assert [results[-1].figures["fleet_cost"] for results in plans] == [200, 300]


def closed_diagrams(seed, count):
    """Passenger trains laid out as closed days' work, with a fleet that has a tenth to spare."""
    draw, seats, used, trains = random.Random(seed), {"S": 150, "M": 230, "L": 430}, Counter(), []
    for _ in range(count):
        name = draw.choice("SSMML")
        units = 1 if name == "L" else draw.randint(1, 3)
        used[name] += units
        stops = draw.sample("ABCDEFG", 7) * 2
        minute = draw.randrange(300, 450)
        for origin, destination in pairwise(stops[:8]):
            load = int(seats[name] * units * draw.uniform(0.4, 1))
            trains.append(
                train(f"T{len(trains)}", origin, destination, minute, 100, passengers=load, distance=90, max_units=4)
            )
            minute += 100 + draw.randrange(5, 40)
    fleet = [
        unit(name, 1000, count=int(used[name] * 1.1), seats=seats[name], cost_per_distance=rate)
        for name, rate in (("S", 5), ("M", 3), ("L", 2))
    ]
    listed = consists(**{f"{n}{name}": {name: n} for name in "SM" for n in (1, 2, 3)}, large={"L": 1})
    return {"trains": trains, "fleet": fleet, "consists": listed}


def test_a_tight_fleet_gets_its_plan_from_frugal_dives(as_if_large, monkeypatch, caplog):
    monkeypatch.setattr(search, "TUNING", tuning.SearchTuning(repair_patience=0, rival_patience=0))
    monkeypatch.setattr("railplan.flows.fleet.THOROUGH", effort.SCOUTING)
    caplog.set_level(logging.INFO, "railplan")
    result = plan(daily(assignment={"split_consists": True}), **closed_diagrams(0, 40))
    assert f"frugal dive: a plan of {result['fleet_cost']:,.2f}" in caplog.text


def test_formations_are_listed_only_as_far_as_the_fleet_and_the_need_allow():
    tables = {"fleet": [unit("one", count=1), unit("many")], "stations": [station("B", can_split=False)]}
    model = build_model(prepare(request_of(make_extract(daily(), trains=shuttle(), **tables))))
    # Up to three units, at most one of them of the first type, on each of two trains.
    assert model.columns("forms").stop - model.columns("forms").start == 2 * 6


def test_a_timed_move_is_no_dearer_for_leaving_at_any_time():
    def cost(departure):
        moves = [light("B", "shed", 20, departure=departure, cost_per_unit=3), light("shed", "A", 20, cost_per_unit=4)]
        return plan(daily(), trains=shuttle()[:1], fleet=[unit()], light_moves=moves)["fleet_cost"]

    assert cost(None) == cost("12:00") == 107
