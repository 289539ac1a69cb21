"""The search's parts against HiGHS, on made-up networks that it can still solve exactly."""

import random
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from railplan.core.deadline import Deadline
from railplan.core.settings.fleet import RetimingSettings
from railplan.planning.fleet.assignment.aggregated_model import solve_aggregated
from railplan.planning.fleet.model.model import build_model
from railplan.planning.fleet.model.objective import objective_of
from railplan.planning.fleet.model.solution import schedule_of
from railplan.planning.fleet.network.problem import prepare
from railplan.planning.fleet.request import request_of
from railplan.planning.fleet.search import search as searching
from railplan.planning.fleet.search.dive import dive
from railplan.planning.fleet.search.effort import Allowance, Effort
from railplan.planning.fleet.search.exact import without_breaches
from railplan.planning.fleet.search.layout import Layout
from railplan.planning.fleet.search.relaxation import Relaxation
from railplan.planning.fleet.search.tuning import Pace
from railplan.planning.railway.windows import grid_runs
from railplan.planning.solver.dual_bound import dual_bound
from railplan.planning.solver.first_order import relax
from railplan.planning.solver.highs import solve
from tests.planning.fleet.plans import consists, plan_of, unit
from tests.small_extracts import light, make_extract, train


def network(seed, cycle_days=1, **assignment):
    draw, trains, moves = random.Random(seed), [], []
    for pair in range(7):
        a, b = draw.sample("ABCDE", 2)
        minutes, days = draw.randrange(120, 600), sorted(draw.sample(range(1, cycle_days + 1), -(-cycle_days // 2)))
        for name, (start, end) in zip("on", [(a, b), (b, a)], strict=True):
            trains.append(
                train(f"{name}{pair}", start, end, draw.randrange(1440), minutes, tonnage=draw.randint(2, 6), days=days)
            )
            moves.append(
                light(start, end, minutes // 2, departure=draw.choice([None, draw.randrange(1440)]), fixed_cost=60)
            )
    fleet = [
        unit("weak", 100, tonnage_rating=2, active_cost_per_hour=4, deadhead_cost_per_hour=2),
        unit("strong", 140, tonnage_rating=3, active_cost_per_hour=5, deadhead_cost_per_hour=2),
    ]
    listed = consists(a={"weak": 2}, b={"strong": 2}, c={"strong": 1})
    settings = {"cycle_days": cycle_days, "assignment": assignment}
    return make_extract(settings, trains=trains, fleet=fleet, consists=listed, light_moves=moves)


def model_of(extract):
    request = request_of(extract)
    model = build_model(prepare(request))
    objective = objective_of(model)
    return model, replace(model.program, cost=objective.pure + objective.breach_prices)


def linear_optimum(program):
    return solve(replace(program, is_integer=np.zeros(program.column_count, dtype=bool)), Deadline()).bound


@pytest.mark.parametrize("steps", [64, 512, 20_000])
def test_the_dual_bound_holds_however_rough_the_duals(steps):
    _, program = model_of(network(0))
    bound = dual_bound(program, relax(program, 1e-6, steps, lambda: False).duals).bound
    assert bound <= linear_optimum(program) * (1 + 1e-9)
    assert steps < 20_000 or bound == pytest.approx(linear_optimum(program), rel=1e-4)


@pytest.mark.parametrize("split", [False, True])
def test_cuts_raise_the_bound_and_keep_the_optimum(split):
    gains = []
    for seed in range(4):
        model, program = model_of(network(seed, split_consists=split))
        relaxation = Relaxation(program, Layout(model), lambda: False)
        relaxation.add_cuts(lambda: False)
        assert relaxation.program.admits(solve(without_breaches(model, program), Deadline()).values)
        gains.append(linear_optimum(relaxation.program) - linear_optimum(program))
    assert max(gains) > 10


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_optimum_and_never_claims_more(seed):
    exact = plan_of(network(seed, method="exact", target_gap=0), audited=False)
    searched = plan_of(network(seed, method="search"))
    assert searched["fleet_cost"] == pytest.approx(exact["fleet_cost"], rel=1e-4)
    assert searched["lower_bound"] <= exact["fleet_cost"] + 0.01


def test_the_same_inputs_give_the_same_plan_in_any_row_order():
    extract = network(1, method="search")
    shuffled = replace(extract, tables={name: table.reverse() for name, table in extract.tables.items()})
    first, second = (plan_of(each, audited=False).tables for each in (extract, shuffled))
    assert all(first[name].equals(second[name]) for name in ("assignments", "rotation_legs"))


def test_a_spent_time_limit_still_gives_a_valid_plan_with_its_gap():
    result = plan_of(network(2, 7, method="search", min_consistency=0), seconds=0)
    assert 0 < result["gap"] <= 1


@pytest.mark.parametrize("way", ["consists", "trains", "lanes"])
def test_each_way_to_disaggregate_keeps_its_part_of_the_aggregated_plan(way):
    extract = network(3, 7, method="aggregate", disaggregation=way, min_consistency=0)
    model, _ = model_of(extract)
    aggregated = solve_aggregated(model, objective_of(model).blend, Deadline())
    part = {(model.problem.movements[at].service, whole): active for at, whole, active in model.problem.options}
    wanted = Counter()
    for (service, consist), count in aggregated.active.items():
        wanted += {(service.train_id, str(part[service, consist])): count}
    result = plan_of(extract)
    worked = Counter(
        (row["train_id"], f"{row['active_units']} × {row['type_id']}")
        for row in result.rows("assignments")
        if row["active_units"]
    )
    assert worked.keys() <= wanted.keys()
    assert way == "consists" or worked == wanted


@pytest.mark.parametrize("seed", range(3))
def test_a_dive_gives_all_runs_of_a_train_one_shift_however_rough_its_relaxation(seed):
    extract = network(seed, 7, min_consistency=0)
    settings = extract.settings.model_copy(update={"retiming": RetimingSettings(window_minutes=120)})
    request = request_of(replace(extract, settings=settings))
    model = build_model(prepare(replace(request, runs=grid_runs(request.railway, 60))))
    objective = objective_of(model)
    program = replace(model.program, cost=objective.blend + objective.breach_prices)
    rough = Relaxation(program, Layout(model), lambda: True)
    values = dive(rough, Pace(share=0.6, steps=64, charge=0), Deadline(), Deadline(), threading.Event())
    shifts = {(run.run[0], run.shift_minutes) for run in schedule_of(model, values).runs}
    assert len(shifts) == len(request.railway.trains)


def test_another_seed_gives_another_search(monkeypatch):
    def dive_seeds(seed):
        paces = []
        monkeypatch.setattr(searching, "dive", lambda _, pace, *__: paces.append(pace))
        extract = network(0, method="search")
        model = build_model(
            prepare(request_of(replace(extract, settings=extract.settings.model_copy(update={"seed": seed}))))
        )
        effort = Effort(cut_rounds=0, bound_steps=0, rows_to_dive=0, patience=0, fewest_dives=2, first_seed=2)
        searching.search(model, objective_of(model), Deadline(), effort, Allowance())
        return {pace.seed for pace in paces if pace.noise}

    assert dive_seeds(0) == dive_seeds(0) != set()
    assert dive_seeds(0).isdisjoint(dive_seeds(1))
