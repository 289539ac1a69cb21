import random

import pytest

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.planning.fleet.assignment.solve import assign
from railplan.planning.fleet.request import request_of
from railplan.planning.fleet.retiming import solve
from railplan.planning.fleet.retiming.anneal import annealed
from tests.planning.fleet.brute_force import best_retiming
from tests.planning.fleet.plans import daily, plan, plan_of, station, unit
from tests.small_extracts import light, make_extract, train

METHODS = ["auto", "exact"]


def near_miss(out=None, back=None):
    """The train back leaves 20 minutes before the unit is in, so fixed times need two units."""
    return [train("out", "A", "B", "08:00", 60, **(out or {})), train("back", "B", "A", "08:40", 60, **(back or {}))]


def window(minutes, method="auto", **more):
    return daily(retiming={"window_minutes": minutes, **more}, assignment={"method": method})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("minutes", "units", "shift"), [(9, 2, 0), (10, 1, 20), (45, 1, 20)])
def test_a_window_saves_a_unit_with_the_least_shift(minutes, units, shift, method):
    result = plan(window(minutes, method), trains=near_miss(), fleet=[unit()])
    assert (result["units"], result["units_saved"], result["shift_minutes"]) == (units, 2 - units, shift)
    assert result["lower_bound"] == pytest.approx(100 * units)


def test_a_coarse_grid_still_ends_at_the_least_shift_to_the_minute(monkeypatch):
    monkeypatch.setattr(solve, "TUNING", solve.RetimingTuning(steps_minutes=(45,)))
    result = plan(window(45), trains=near_miss(), fleet=[unit()])
    assert (result["units"], result["shift_minutes"]) == (1, 20)
    assert result["lower_bound"] == pytest.approx(100, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_trains_own_window_comes_before_the_setting(method):
    result = plan(window(30, method), trains=near_miss({"earlier_minutes": 0}), fleet=[unit()])
    assert result.shifts == {("out", 1): 0, ("back", 1): 20}


@pytest.mark.parametrize("method", METHODS)
def test_a_window_may_cross_midnight_and_the_cycles_end(method):
    trains = [train("out", "A", "B", "00:05", 60), train("back", "B", "A", "00:45", 60, later_minutes=0)]
    result = plan(window(30, method), trains=trains, fleet=[unit()])
    assert (result["units"], result.tables["movements"]["departure_minute"].min()) == (1, -15)


@pytest.mark.parametrize("method", METHODS)
def test_arrival_times_limit_the_shift(method):
    trains = near_miss({"earliest_arrival": "08:55"}, {"latest_arrival": "09:55"})
    assert plan(window(30, method), trains=trains, fleet=[unit()]).shifts == {("out", 1): -5, ("back", 1): 15}


@pytest.mark.parametrize("method", METHODS)
def test_leaving_a_little_earlier_can_mean_a_faster_run(method):
    running_times = [{"train_id": "out", "from_time": "22:00", "to_time": "08:00", "duration_minutes": 30}]
    result = plan(window(5, method), trains=near_miss(), fleet=[unit()], running_times=running_times)
    assert (result["units"], result.shifts) == (1, {("out", 1): -1, ("back", 1): 0})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("same", "shift"), [(True, 7 * 20), (False, 20)])
def test_one_shift_for_all_days_or_one_for_each_run(same, shift, method):
    trains = [
        train("out", "A", "B", "08:00", 60, max_units=1),
        train("monday", "B", "A", "08:40", 60, days=[1], later_minutes=0, max_units=1),
        train("others", "B", "A", "12:00", 60, days=[2, 3, 4, 5, 6, 7], max_units=1),
    ]
    result = plan(window(20, method, same_every_day=same) | {"cycle_days": 7}, trains=trains, fleet=[unit()])
    assert (result["units"], result["shift_minutes"]) == (1, shift)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("penalty", "units", "missed"), [(None, 3, 0), (150, 3, 0), (50, 2, 1)])
def test_a_transfer_is_kept_or_missed_at_its_penalty(penalty, units, missed, method):
    """Only leaving early saves the unit, and then the wagons from the feeder miss the train."""
    trains = [*near_miss(back={"later_minutes": 0}), train("feeder", "C", "C", "07:00", 60, earlier_minutes=0)]
    transfers = [{"from_train": "feeder", "to_train": "out", "max_minutes": 120, "penalty": penalty}]
    result = plan(window(30, method), trains=trains, fleet=[unit()], transfers=transfers)
    assert (result["units"], result["missed_transfers"]) == (units, missed)


def test_trains_shift_to_keep_a_transfer_that_the_timetable_misses():
    transfers = [{"from_train": "out", "to_train": "back", "min_minutes": 10, "max_minutes": 60}]
    result = plan(window(15), trains=near_miss(), fleet=[unit()], transfers=transfers)
    assert (result["shift_minutes"], result["units_saved"]) == (30, None)


def test_shifting_can_make_a_small_fleet_suffice():
    assert plan(window(10), trains=near_miss(), fleet=[unit(count=1)])["units"] == 1


@pytest.mark.parametrize("method", METHODS)
def test_light_moves_follow_the_shifted_trains(method):
    trains = [train("first", "A", "B", "08:00", 60), train("second", "A", "B", "09:50", 60)]
    result = plan(window(10, method), trains=trains, fleet=[unit()], light_moves=[light("B", "A", 60)])
    assert (result["units"], result["shift_minutes"]) == (1, 10)


def test_retiming_works_with_consists_and_fuel():
    load = {"min_units": 2, "distance": 100}
    result = plan(
        window(15), trains=near_miss(load, load), fleet=[unit(fuel_range=250)], stations=[station("A", fuel=True)]
    )
    assert (result["units"], result["units_saved"], result["shift_minutes"]) == (2, 2, 20)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_brute_force(seed, method):
    draw = random.Random(seed)
    trains = [
        train(
            f"T{k}",
            "AB"[k % 2],
            "BA"[k % 2],
            (1430 + 18 * k + draw.randrange(5)) % 1440,
            draw.randrange(18, 25),
            max_units=1,
        )
        for k in range(4)
    ]
    result = plan_of(make_extract(window(4, method), trains=trains, fleet=[unit()]), audited=False)
    units, shift = best_retiming(trains, 4)
    assert result["units"] == units
    # The papers' method keeps the connections that it happened to find, so it may shift more.
    assert result["shift_minutes"] == shift if method == "auto" else result["shift_minutes"] >= shift


def near_misses(seed, **more):
    """Five shuttles on a star, each of which just misses its own way back."""
    draw, trains = random.Random(seed), []
    for end in "BCDEF":
        departure, minutes = draw.randrange(1440), draw.randrange(100, 300)
        back = (departure + minutes - draw.randrange(1, 25)) % 1440
        trains += [
            train(f"to {end}", "A", end, departure, minutes, **more),
            train(end, end, "A", back, minutes, **more),
        ]
    return trains


@pytest.mark.parametrize("seed", range(3))
def test_annealing_finds_to_the_minute_what_a_coarse_grid_cannot(seed, monkeypatch):
    extract = make_extract(window(15), trains=near_misses(seed), fleet=[unit()], light_moves=[light("B", "C", 90)])
    finest = plan_of(extract, audited=False)
    monkeypatch.setattr(solve, "TUNING", solve.RetimingTuning(steps_minutes=(30,)))
    coarse = plan_of(extract, seconds=60)
    assert coarse["lower_bound"] <= coarse["fleet_cost"] == finest["fleet_cost"]
    assert coarse["units_saved"] >= 3


@pytest.mark.parametrize(("most_wait", "shift"), [(90, 20), (45, 0)])
def test_annealing_keeps_windows_and_transfers(most_wait, shift):
    """Only a later train back saves the unit, and then the feeder's wagons wait an hour for it."""
    fixed = {"earlier_minutes": 0, "later_minutes": 0}
    trains = [*near_miss(fixed, {"later_minutes": 20}), train("feeder", "C", "C", "07:00", 60, **fixed)]
    transfers = [{"from_train": "feeder", "to_train": "back", "max_minutes": most_wait}]
    request = request_of(make_extract(window(30), trains=trains, fleet=[unit()], transfers=transfers))
    trips = annealed(request.railway, assign(request, Deadline()).schedule.trips, 0, Deadline())
    shifts = {trip.movement.run[0]: trip.movement.shift_minutes for trip in trips}
    assert shifts["out"] == shifts["feeder"] == 0
    assert shifts["back"] == shift if shift else shifts["back"] <= 5


def test_the_plan_at_fixed_times_stands_if_the_grid_runs_out_of_time(monkeypatch):
    def out_of_time(*_):
        raise NoPlanError([], proved=False)

    monkeypatch.setattr(solve, "assign", out_of_time)
    monkeypatch.setattr("railplan.flows.fleet.suits_refinement", lambda _: False)
    result = plan(window(10), trains=near_miss(), fleet=[unit()])
    assert (result["units"], result["units_saved"], result["lower_bound"]) == (2, 0, 0)
