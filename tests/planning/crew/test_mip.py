"""The thesis's three methods on a two-pool district in which the relaxed model breaks FIFO."""

import pytest

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.inputs.from_extract import read_districts
from railplan.planning.crew.districts.model.matching import match_chains
from railplan.planning.crew.districts.model.mip import solve_mip
from railplan.planning.crew.districts.model.network import ConnectionNetwork
from tests.planning.crew.cases import (
    HOUR,
    audited_plan,
    crew,
    crew_extract,
    movements_of,
    plan,
    pool,
    random_railway,
    run,
)


def district(**settings):
    trains = [run(f"out{n}", "H", "A", 5 * n, 7) for n in range(6)]
    trains += [run(f"back{n}", "A", "H", 17 + 5 * n, 7) for n in range(7)]
    crews = [crew(f"c{n}", released_minute=-(30 - n) * HOUR) for n in range(7)] + [crew("q", "A", pool_id="Q")]
    return crew_extract(trains, crews, settings, crew_pools=[pool(), pool("Q", "A", wage_per_hour=62)])


@pytest.mark.parametrize("method", ["relaxed", "qcp", "scg"])
def test_each_method_finds_the_optimum_and_a_valid_plan(method):
    result = audited_plan(district(method=method))
    assert (result.objective, result.status) == (plan(district()).objective, "optimal")


@pytest.mark.parametrize(("method", "keeps_fifo"), [("relaxed", False), ("qcp", True), ("scg", True)])
def test_only_the_relaxed_model_leaves_calls_out_of_turn(method, keeps_fifo):
    (problem,) = read_districts(district(), movements_of(district())).problems
    network = ConnectionNetwork(problem)
    _, violations = solve_mip(network, match_chains(network)[1], method, Deadline())
    assert (violations == 0) == keeps_fifo


@pytest.mark.parametrize("seconds", [None, 0])
def test_odd_districts_get_valid_plans(seconds):
    result = audited_plan(random_railway(7, districts=4, days=4, method="qcp"), seconds=seconds)
    assert result.lower_bound <= result.objective
