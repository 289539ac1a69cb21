import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.inputs.from_extract import read_districts
from railplan.planning.crew.districts.model.flow_program import FlowProgram
from railplan.planning.crew.districts.model.matching import match_chains
from railplan.planning.crew.districts.model.network import ConnectionNetwork
from tests.planning.crew.cases import DAY, audited_plan, crew, crew_extract, movements_of, plan, pool
from tests.planning.crew.test_mip import district
from tests.small_extracts import train


def two_pools(**top):
    draw = random.Random(0)
    trains = [train(f"{a}{n}", a, b, draw.randrange(DAY), 300) for n in range(8) for a, b in ("HA", "AH")]
    crews = [crew(f"{home}{n}", home, pool_id=home) for home in "HA" for n in range(13)]
    return crew_extract(trains, crews, top=top, crew_pools=[pool(home, home) for home in "HA"])


AROUND_A_USERS_SOLVES = """
import sys, highspy
from tests.planning.crew import cases, test_flow_program, test_mip

def users_solve():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addVariable(1, 5, 1)
    assert highs.run() == highspy.HighsStatus.kOk and highs.getObjectiveValue() == 1

if sys.argv[1] == "before":
    users_solve()
for extract in (test_flow_program.two_pools(), test_mip.district(method="relaxed")):
    print(cases.plan(extract).tables["crew_activities"].rows())
users_solve()
"""


@pytest.mark.parametrize("when", ["before", "only after"])
def test_a_users_own_solves_and_ours_leave_each_other_alone(when):
    done = subprocess.run([sys.executable, "-c", AROUND_A_USERS_SOLVES, when], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    alone = [plan(extract).tables["crew_activities"].rows() for extract in (two_pools(), district(method="relaxed"))]
    assert done.stdout.splitlines() == list(map(str, alone))


def test_a_failure_of_highs_is_told(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    result = audited_plan(two_pools())
    assert result.status == "feasible" and result.tables["crew_solutions"]["cut_short"].all()
    assert "HiGHS failed" in result.warnings[0]


@pytest.mark.skipif(sys.platform == "win32", reason="needs pthread_kill")
def test_ctrl_c_stops_the_simplex(monkeypatch):
    run, statuses, main = highspy.Highs.run, [], threading.get_ident()
    handled = threading.Event()
    shutdown = ThreadPoolExecutor.shutdown

    def run_after_ctrl_c(highs):
        signal.pthread_kill(main, signal.SIGINT)
        handled.wait(60)
        run(highs)
        statuses.append(highs.getModelStatus())

    monkeypatch.setattr(highspy.Highs, "run", run_after_ctrl_c)
    monkeypatch.setattr(ThreadPoolExecutor, "shutdown", lambda pool, **how: (handled.set(), shutdown(pool, **how)))
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        plan(two_pools())
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
    assert statuses == [highspy.HighsModelStatus.kInterrupt]


def test_the_seed_chooses_between_equally_cheap_plans():
    one, other = (audited_plan(two_pools(seed=seed)) for seed in (0, 1))
    assert one.objective == pytest.approx(other.objective, rel=1e-3)
    assert not one.tables["crew_activities"].equals(other.tables["crew_activities"])


def test_legs_are_not_split_between_pools_that_cost_the_same():
    extract = two_pools()
    (problem,), _ = read_districts(extract, movements_of(extract))
    network = ConnectionNetwork(problem)
    program = FlowProgram(network, match_chains(network)[1], Deadline())
    program.solve(network.planning_costs())
    assert len(set(network.head[program.used_arcs()].tolist())) == len(problem.legs) + 1  # and the finish
