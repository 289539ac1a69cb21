import math
import subprocess
import sys
import threading
from dataclasses import replace

import highspy
import numpy as np
import pytest
from scipy.sparse import csr_array

from railplan.core.deadline import Deadline
from railplan.planning.solver import highs
from railplan.planning.solver.program import Program


def at_least_three_halves():
    one = np.ones(1)
    return Program(one, csr_array([one]), 1.5 * one, np.inf * one, 0 * one, 9 * one, np.ones(1, dtype=bool))


def test_a_refusal_to_run_is_raised_and_not_taken_for_an_answer(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(RuntimeError, match="refused"):
        highs.solve(at_least_three_halves(), Deadline())
    with pytest.raises(RuntimeError, match="refused"):
        highs.LinearSession(at_least_three_halves(), Deadline(), threading.Event()).solve()


def test_a_solve_that_ends_in_an_error_proves_nothing(monkeypatch):
    run = highspy.Highs.run
    monkeypatch.setattr(highspy.Highs, "run", lambda self: run(self) and highspy.HighsStatus.kError)
    outcome = highs.solve(at_least_three_halves(), Deadline())
    assert (outcome.values, outcome.bound, outcome.is_optimal) == (None, -math.inf, False)


def test_a_solver_that_overruns_its_deadline_is_left_behind(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(highs, "OVERRUN_SECONDS", 0)
    monkeypatch.setattr(highs, "_run", lambda _: released.wait())
    try:
        assert highs.solve(at_least_three_halves(), Deadline(0)).values is None
    finally:
        released.set()


def test_the_users_own_solves_with_other_threads_do_no_harm_and_come_to_none():
    script = """
import highspy
from railplan.core.deadline import Deadline
from railplan.planning.solver.highs import solve
from tests.planning.solver.test_highs import at_least_three_halves

def own_solve():
    own = highspy.Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", 2)
    own.addVar(0, 1)
    assert own.run() == highspy.HighsStatus.kOk

own_solve()
assert solve(at_least_three_halves(), Deadline()).bound == 2
own_solve()
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_cost_that_is_no_number_is_refused():
    program = replace(at_least_three_halves(), cost=np.array([np.nan]))
    with pytest.raises(RuntimeError, match="not a number"):
        highs.solve(program, Deadline.after(5))
