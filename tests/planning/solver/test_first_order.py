import numpy as np
from scipy.sparse import csr_array

from railplan.planning.solver.first_order import MOST_WEIGHT_PER_COST, relax
from railplan.planning.solver.program import Program


def test_the_primal_weight_stays_finite_while_the_duals_run_away():
    """No values meet all these rows, as happens in a dive, so the duals rise for ever."""
    draw = np.random.default_rng(0)
    matrix, wanted = csr_array(draw.uniform(0, 1, (30, 10))), draw.uniform(1, 4, 30)
    program = Program(np.ones(10), matrix, wanted, wanted, np.zeros(10), np.ones(10), np.zeros(10, dtype=bool))
    iterate = None
    for _ in range(40):
        iterate = relax(program, 0, 1024, lambda: False, iterate)
    assert np.isfinite(iterate.values).all()
    assert iterate.primal_weight <= MOST_WEIGHT_PER_COST
