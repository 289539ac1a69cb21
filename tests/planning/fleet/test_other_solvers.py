import math
import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from railplan.core.deadline import Deadline
from railplan.planning.solver.other_solvers import PyomoSolver
from railplan.planning.solver.program import Program
from tests.planning.fleet.plans import daily, plan_of, shuttle, unit
from tests.small_extracts import make_extract

PROGRAMS = [
    pytest.param(name, marks=pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}"))
    for name, program in (("cbc", "cbc"), ("glpk", "glpsol"))
]
# min 3x + 5y with 2x + 4y ≥ 5: the relaxation gives 6.25, and whole numbers 8.
COVER = Program(
    np.array([3.0, 5]),
    csr_array([[2.0, 4]]),
    np.array([5.0]),
    np.array([np.inf]),
    np.zeros(2),
    np.full(2, 9.0),
    np.ones(2, dtype=bool),
)


@pytest.mark.parametrize("name", ["highs", "appsi_highs", *PROGRAMS])
def test_an_optimum_a_proof_and_no_time_are_told_apart(name):
    solved = PyomoSolver(name)(COVER, Deadline.after(60))
    assert (solved.values.tolist(), solved.bound, solved.is_optimal) == ([1, 1], pytest.approx(8), True)
    assert PyomoSolver(name)(replace(COVER, upper=np.array([0.0, 1])), Deadline()).is_infeasible
    late = PyomoSolver(name)(COVER, Deadline(0))
    assert (late.values, late.bound) == (None, -math.inf)


@pytest.mark.parametrize("name", ["appsi_highs", *PROGRAMS])
def test_exact_goes_to_the_named_solver(name, caplog):
    caplog.set_level("INFO", "railplan")
    fleet = [unit("weak", 100, tonnage_rating=500), unit("strong", 150, tonnage_rating=1000)]
    settings = daily(assignment={"method": "exact", "solver": name})
    found = plan_of(make_extract(settings, trains=shuttle({"tonnage": 900}), fleet=fleet))
    assert (found["fleet_cost"], found["lower_bound"]) == (150, pytest.approx(150))
    assert f"{name}: optimal" in caplog.messages
