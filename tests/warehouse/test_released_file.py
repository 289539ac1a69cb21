"""A warehouse that release 0.1.0 wrote, in format 1.

Its commands planned the shuttle with windows and a start date, failed on a bad setting, swept `fleet.count=2,4`, and
planned the shuttle as it stands.
"""

import lzma
import shutil

import duckdb
import pytest

import railplan
from railplan.warehouse.store import Warehouse
from railplan.warehouse.store.file_format import FORMAT_VERSION
from tests.cli.running import edit, write_shuttle
from tests.warehouse.regenerate import FORMATS

COLUMNS = """
    SELECT schema_name || '.' || table_name, string_agg('"' || column_name || '"', ', ')
    FROM duckdb_columns() WHERE NOT internal AND table_name <> 'file_format' GROUP BY ALL
"""


@pytest.fixture
def released(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plans.duckdb").write_bytes(lzma.decompress((FORMATS / "released-1.xz").read_bytes()))
    return Warehouse("plans.duckdb")


def test_every_version_table_and_row_opens_whole(released):
    with duckdb.connect(shutil.copy(released.path, "old.duckdb"), read_only=True) as old, released.reading() as new:
        formats = [each.execute("SELECT format_version FROM file_format").fetchone() for each in (old, new)]
        assert formats == [(1,), (FORMAT_VERSION,)]
        tables = old.execute(COLUMNS).fetchall()
        assert len(tables) > 80
        for table, columns in tables:
            query = f"SELECT {columns} FROM {table} ORDER BY ALL"
            assert new.execute(query).fetchall() == old.execute(query).fetchall(), table
    plans = [railplan.load(plan_id=plan_id) for plan_id in released.versions()["plan_id"]]
    assert [plan.figures["units"] for plan in plans] == [2, 3, 3]
    assert all(plan.bound_assumes and plan["convergence"].is_empty() for plan in plans)
    lines = released.diff().lines()
    assert "Units: 2 → 3 (+1)" in lines and any(
        line.startswith("The bound and gap of version 3 assume") for line in lines
    )


def test_runs_go_on_from_it_although_there_are_new_settings(released, railplan_command, tmp_path):
    write_shuttle(tmp_path / "shuttle")
    assert railplan_command("run", "shuttle", "--direct").out.split()[:3] == ["Nothing", "has", "changed."]
    edit("shuttle/crew_pools.csv", "50,80", "51,80")
    plan = railplan.run("shuttle", direct=True)
    assert plan.plan_id == 4 and "reused" in plan["stages"]["status"]
    assert released.diff().tables["inputs"]["table_name"].to_list() == ["crew_pools"]
    assert released.rollback().plan_id == 3
