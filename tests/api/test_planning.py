import subprocess
import sys
from dataclasses import replace

import polars as pl
import pytest

import railplan


def test_solve_gives_the_published_plan_without_writing_or_printing(planned, capsys):
    files = set(planned.rglob("*"))
    plan, published = railplan.solve("shuttle"), railplan.load()
    assert (plan.plan_id, published.plan_id) == (None, 1)
    assert plan.figures == published.figures
    assert plan.tables.keys() == published.tables.keys()
    assert plan["rotation_legs"].equals(published["rotation_legs"])
    assert set(planned.rglob("*")) == files
    assert capsys.readouterr() == ("", "")


def test_settings_take_python_values(planned):
    given = {"retiming.same_every_day": False, "assignment.objective": "units", "routing.fuel_range": 450.5}
    settings = railplan.read("shuttle", settings=given).settings
    assert (settings.retiming.same_every_day, settings.assignment.objective, settings.routing.fuel_range) == (
        *given.values(),
    )


def test_an_extract_edited_in_memory_is_validated_and_planned(planned):
    extract = railplan.read("shuttle")

    def with_count(count):
        fleet = extract["fleet"].with_columns(count=pl.lit(count, pl.Int64))
        return replace(extract, tables={**extract.tables, "fleet": fleet})

    with pytest.raises(railplan.InputError, match="count"):
        railplan.solve(with_count(-1))
    with pytest.raises(railplan.NoPlanError):
        railplan.solve(with_count(2))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("""
import operator, os
from railplan.flows.workers import open_workers
print("top")
with open_workers(2) as workers:
    workers.start()
    print(os.getpid() in workers(operator.call, [os.getpid] * 4))
""")
    finished = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (finished.stdout, finished.stderr) == ("top\nFalse\n", "")


def test_direct_imports_no_prefect_and_warnings_are_not_printed(planned):
    script = """
import logging, os, sys, railplan
import polars  # which sets a variable for its allocator
before = dict(os.environ)
railplan.run("shuttle", direct=True, force=True)
logging.getLogger("railplan.planning").warning("unheard")
print("prefect" in sys.modules, set(os.environ.items()) ^ set(before.items()), logging.root.handlers)
"""
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (finished.stdout, finished.stderr) == ("False set() []\n", "")
