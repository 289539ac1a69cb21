"""Stop times, light moves, idle parts and pairings reach the choices that depend on them, at any size."""

from itertools import pairwise

import pytest

from railplan.planning.fleet.network import light_chains, resources
from railplan.planning.fleet.retiming import solve
from tests.planning.fleet.plans import daily, plan, station, unit
from tests.small_extracts import light, train


@pytest.fixture(params=["with refinement", "usual models alone"])
def any_size(request, monkeypatch):
    """A large railway gets no refinement, and its lanes forget the true distances."""
    if request.param == "usual models alone":
        monkeypatch.setattr("railplan.flows.fleet.suits_refinement", lambda *_, **__: False)
        monkeypatch.setattr(resources, "SMALL_MODEL_STATE_ARCS", 0)


def both_ways(*names, minutes=15, **more):
    ways = [way for pair in pairwise(names) for way in (pair, pair[::-1])]
    return [light(*way, minutes, **more) for way in ways]


def round_trip(back="13:00", **more):
    return [
        train("up", "P", "Q", "07:00", 90, distance=80, **more),
        train("down", "Q", "P", back, 90, distance=80, **more),
    ]


@pytest.mark.parametrize("moves_away", [2, 4])
def test_a_depot_may_be_several_moves_away(any_size, moves_away):
    line = ["P", *(f"halt{k}" for k in range(1, moves_away)), "shed"]
    result = plan(
        daily(),
        trains=round_trip(),
        fleet=[unit(count=1, service_range=240)],
        stations=[station("shed", service=True, service_minutes=70)],
        light_moves=both_ways(*line, distance=5),
    )
    assert (result["fleet_cost"], len(result.light_moves), result.stops("service")) == (
        100,
        2 * moves_away,
        {"shed": 1},
    )


def test_an_any_time_move_waits_for_the_stop(any_size):
    result = plan(
        daily(),
        trains=round_trip()[:1],
        fleet=[unit(count=1, fuel_range=170)],
        stations=[station("Q", fuel=True, fuel_minutes=50)],
        light_moves=[light("Q", "P", 90, distance=80)],
    )
    assert result.tables["movements"]["departure_minute"].max() >= 7 * 60 + 90 + 50
    assert result["fleet_cost"] == result["lower_bound"] == 100


def test_trains_shift_apart_for_a_stop(any_size):
    tables = {"fleet": [unit(count=1, fuel_range=170)], "stations": [station("Q", fuel=True, fuel_minutes=40)]}
    result = plan(daily(retiming={"window_minutes": 20}), trains=round_trip("08:43"), **tables)
    assert (result["units"], result["shift_minutes"]) == (1, 27)


def test_the_type_that_has_time_to_fuel_takes_the_early_train_back(any_size):
    trains = [
        train("late-in", "P", "Q", "09:00", 60, distance=80, allowed_types="cheap"),
        train("early-in", "P", "Q", "07:00", 60, distance=80, allowed_types="dear"),
        train("long-back", "Q", "P", "10:15", 240, distance=80),
        train("short-back", "Q", "P", "12:00", 60, distance=80),
    ]
    fleet = [
        unit(name, count=1, fuel_range=170, active_cost_per_hour=rate) for name, rate in (("cheap", 1), ("dear", 9))
    ]
    result = plan(daily(), trains=trains, fleet=fleet, stations=[station("Q", fuel=True, fuel_minutes=90)])
    assert (result.active("long-back"), result["fleet_cost"]) == ({"dear": 1}, 200 + 2 + 45)


def test_a_stop_may_go_on_while_the_next_train_is_coupled():
    trains = [
        *round_trip("09:00"),
        train("other-up", "P", "Q", "15:00", 90),
        train("other-down", "Q", "P", "16:35", 90),
    ]
    trains[1]["coupling_minutes"] = 20
    tables = {"fleet": [unit(count=1, fuel_range=170)], "stations": [station("Q", fuel=True, fuel_minutes=30)]}
    assert plan(daily(), trains=trains, **tables)["lower_bound"] == 100


def test_formations_are_paired_so_that_each_reaches_the_depot(any_size):
    pair = {"min_units": 2, "max_units": 2, "distance": 30}
    trains = [
        train("from-shed", "shed", "hub", "06:00", 30, **pair),
        train("from-branch", "branch", "hub", "07:00", 30, **pair),
        train("to-shed", "hub", "shed", "10:00", 30, **pair),
        train("to-branch", "hub", "branch", "11:00", 30, **pair),
    ]
    result = plan(
        daily(assignment={"split_consists": True}),
        trains=trains,
        fleet=[unit(service_range=700)],
        stations=[station("hub", can_split=False), station("shed", service=True)],
    )
    assert (result["units"], result.tables["rotations"]["units"].to_list()) == (4, [2, 2])


def test_a_type_that_can_reach_no_train_stays_at_home(any_size):
    fleet = [unit("main", fuel_range=400), unit("yard", 10, fuel_range=90)]
    result = plan(daily(), trains=round_trip(), fleet=fleet, stations=[station("P", fuel=True)])
    assert (result.active("up"), result["fleet_cost"]) == ({"main": 1}, 100)


def test_a_unit_that_may_not_work_a_train_stays_coupled_and_idle(any_size):
    trains = round_trip()
    trains[0]["tonnage"], trains[1]["allowed_types"] = 7, "old"
    fleet = [unit("old", count=1, tonnage_rating=3), unit("new", count=1, tonnage_rating=4)]
    result = plan(daily(), trains=trains, fleet=fleet)
    assert (result.active("down"), result.idle("down"), result["fleet_cost"]) == ({"old": 1}, {"new": 1}, 200)


def test_one_arrival_may_feed_two_trains_where_consists_are_whole():
    trains = [
        train("double", "P", "Q", "06:00", 60, min_units=2, max_units=2),
        train("first-back", "Q", "R", "09:00", 60, max_units=1),
        train("second-back", "Q", "R", "10:00", 60, max_units=1),
        train("collector", "R", "P", "15:00", 60, max_units=2),
    ]
    result = plan(daily(), trains=trains, fleet=[unit(count=2)])
    assert (result["fleet_cost"], result["lower_bound"], result.idle("collector")) == (200, 200, {"L": 1})


@pytest.mark.parametrize("cost", ["fixed_cost", "cost_per_unit"])
def test_light_moves_chain_along_the_cheap_way_as_well_as_the_quick_one(any_size, cost):
    moves = [light("Q", "P", 30, **{cost: 70}), light("Q", "R", 200, **{cost: 4}), light("R", "P", 200, **{cost: 5})]
    trains = [train("morning", "P", "Q", "06:00", 60), train("next", "P", "Q", "07:30", 60)]
    result = plan(daily(), trains=trains, fleet=[unit()], light_moves=moves)
    assert sorted(result.light_moves) == [("Q", "P"), ("Q", "R"), ("R", "P")]
    assert result["lower_bound"] <= result["fleet_cost"] == 179


def test_two_chains_share_the_fixed_cost_of_their_common_move():
    trains = [train(f"to-{end}", "P", end, hour * 60, 60) for end, hour in (("Q", 6), ("R", 6))]
    moves = [light("Q", "junction", 20), light("R", "junction", 45), light("junction", "P", 60, fixed_cost=30)]
    result = plan(daily(), trains=trains, fleet=[unit()], light_moves=moves)
    assert result["fleet_cost"] == result["lower_bound"] == 230


@pytest.mark.parametrize("most_chains", [20_000, 0])
def test_units_run_to_and_from_a_depot_without_trains_however_many_chains_that_makes(most_chains, monkeypatch):
    monkeypatch.setattr(light_chains, "MOST_CHAINS", most_chains)
    monkeypatch.setattr(light_chains, "CHAINS_PER_DESTINATION", 4 if most_chains else 10**6)
    monkeypatch.setattr("railplan.flows.fleet.suits_refinement", lambda *_, **__: False)
    trains = [train(f"T{k}", f"start{k}", f"end{k}", 300 + 120 * k, 60) for k in range(4)]
    moves = [way for k in range(4) for way in (light("shed", f"start{k}", 30), light(f"end{k}", "shed", 30))]
    result = plan(daily(), trains=trains, fleet=[unit()], light_moves=moves)
    assert (result["units"], result["lower_bound"], result.assumes) == (1, 100, ())


def test_capacity_that_is_never_reached_does_not_hold_a_shift_back(any_size, monkeypatch):
    monkeypatch.setattr(solve, "TUNING", solve.RetimingTuning(steps_minutes=(15,)))
    limit = [{"station_id": "P", "max_units": 9}]
    result = plan(
        daily(retiming={"window_minutes": 60}), trains=round_trip("08:26"), fleet=[unit()], station_capacity=limit
    )
    assert (result["units"], result["shift_minutes"]) == (1, 4)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_trains_shift_just_far_enough_to_make_room(any_size, method):
    trains = [*round_trip("10:07"), train("up2", "P", "Q", "08:30", 90), train("down2", "Q", "P", "12:00", 90)]
    settings = daily(retiming={"window_minutes": 20}, assignment={"method": method})
    result = plan(settings, trains=trains, fleet=[unit()], station_capacity=[{"station_id": "Q", "max_units": 1}])
    assert (result["units"], result["shift_minutes"]) == (2, 7)
