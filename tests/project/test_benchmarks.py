import subprocess
import sys
from itertools import product
from pathlib import Path

import polars as pl

from benchmarks.first_order import SOLVERS, compare


def test_methods_are_compared_stage_by_stage(planned):
    command = [sys.executable, "-m", "benchmarks", planned / "shuttle", "--out", planned / "figures.csv"]
    finished = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    assert "peak_mb" in finished.stdout
    figures = pl.read_csv("figures.csv")
    assert figures.filter(stage="total").select("variant", "cost").rows() == [("exact", 2100), ("auto", 2100)]
    assert figures.filter(stage="crew")["peak_mb"].min() > 50


def test_each_first_order_solver_reaches_the_accuracy_cold_and_resumed(planned):
    rows = list(compare(planned / "shuttle", list(SOLVERS), accuracy=1e-3, most_seconds=60))
    assert [(row["start"], row["solver"]) for row in rows if row["reached"]] == list(
        product(("cold", "resumed"), SOLVERS)
    )
