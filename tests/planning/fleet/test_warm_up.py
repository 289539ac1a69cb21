import subprocess
import sys
from pathlib import Path

import pytest

# A fresh process, since other tests have loaded the kernels into this one.
SCRIPT = """
import gc
import sys

from numba.core.dispatcher import Dispatcher

from railplan.flows.budget import start_clock
from tests.small_extracts import make_extract
from tests.planning.fleet.plans import daily, plan_of
from tests.planning.fleet.test_routing import thesis_example


def loaded():
    return {(k.__name__, s) for k in gc.get_objects() if issubclass(type(k), Dispatcher) for s in k.signatures}


tables = thesis_example()
if sys.argv[1] == "no ranges":
    tables["fleet"] = [row | {"fuel_range": None, "service_range": None} for row in tables["fleet"]]
extract = make_extract(daily(assignment={"method": "search"}), **tables)
start_clock(extract, 60)
warm = loaded()
plan_of(extract)
print(len(warm) > 0, sorted(name for name, _ in loaded() - warm))
"""


@pytest.mark.parametrize("kind", ["ranges", "no ranges"])
def test_nothing_is_left_to_compile_once_the_clock_runs(kind):
    root = Path(__file__).parents[3]
    run = subprocess.run([sys.executable, "-c", SCRIPT, kind], cwd=root, capture_output=True, text=True, check=False)
    assert run.stdout.strip() == "True []", run.stderr


RETIMING = """
from railplan.flows.budget import start_clock
from railplan.planning.fleet.retiming import anneal
from tests.small_extracts import make_extract, train

for later_minutes in (None, 5):
    trains = [train("T", "A", "B", "08:00", 60, latest_arrival="08:30", later_minutes=later_minutes)]
    start_clock(make_extract(trains=trains, fleet=[{"type_id": "E"}]), 60)
    print(len(anneal._wander.signatures))
"""


def test_the_retiming_kernels_are_compiled_first_if_a_train_has_a_window():
    root = Path(__file__).parents[3]
    run = subprocess.run([sys.executable, "-c", RETIMING], cwd=root, capture_output=True, text=True, check=False)
    assert run.stdout.split() == ["0", "1"], run.stderr
