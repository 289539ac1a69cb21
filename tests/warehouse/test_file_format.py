import os
import shutil
import subprocess
import sys

import duckdb
import pytest

from railplan.core.errors import InputError
from railplan.sql import read_folder
from railplan.warehouse.store import Warehouse, file_format
from tests.warehouse.regenerate import FORMAT_CHANGED, FORMATS, recorded_table_statements, table_statements

COLUMNS = "SELECT schema_name, table_name, column_name, data_type, comment FROM duckdb_columns() WHERE NOT internal"


def alter(warehouse, statements):
    with duckdb.connect(warehouse.path) as connection:
        connection.execute(statements)


def next_release(monkeypatch, migrations):
    folders = {"migrations": {str(file_format.FORMAT_VERSION + step): sql for step, sql in enumerate(migrations, 1)}}
    monkeypatch.setattr(file_format, "FORMAT_VERSION", file_format.FORMAT_VERSION + len(migrations))
    monkeypatch.setattr(file_format, "read_folder", lambda name: folders.get(name) or read_folder(name))


def test_stored_tables_change_only_with_the_format_version():
    assert table_statements() == recorded_table_statements(), FORMAT_CHANGED


@pytest.mark.parametrize("format_version", range(1, file_format.FORMAT_VERSION + 1))
def test_a_file_of_any_format_ends_up_like_a_new_one(published, tmp_path, format_version):
    old = Warehouse(tmp_path / "old.duckdb")
    alter(old, (FORMATS / f"{format_version}.sql").read_text())
    assert old.load().figures == {"units": 0}
    assert set(old.query(COLUMNS).rows()) == set(published.query(COLUMNS).rows())


def test_migrations_run_in_order_and_additions_need_none(warehouse, published, monkeypatch):
    alter(
        warehouse,
        """
        ALTER TABLE all_inputs.trains RENAME tonnage TO tons;
        ALTER TABLE all_inputs.trains DROP grade_factor;
        ALTER TABLE all_inputs.trains DROP prohibited_types;
        DROP TABLE all_plans.fleet_use;
        DROP TABLE sweep_points;
        """,
    )
    expected = published.load(1).extract["trains"], published.query("FROM all_plans.fleet_use")
    rename = "ALTER TABLE all_inputs.trains RENAME {} TO {}"
    next_release(monkeypatch, [rename.format("tons", "weight"), "", rename.format("weight", "tonnage")])
    assert warehouse.load(1).extract["trains"].equals(expected[0])
    assert warehouse.query("FROM all_plans.fleet_use").equals(expected[1])
    assert warehouse.query("SELECT format_version FROM file_format").item() == file_format.FORMAT_VERSION


def test_a_failed_migration_leaves_the_file_as_it_was(warehouse, monkeypatch):
    before = warehouse.path.read_bytes()
    next_release(monkeypatch, ["DELETE FROM versions", "DROP TABLE absent"])
    with pytest.raises(duckdb.CatalogException):
        warehouse.current()
    assert warehouse.path.read_bytes() == before


def test_a_file_from_a_newer_release_is_refused(warehouse):
    alter(warehouse, "UPDATE file_format SET format_version = 999")
    for action in (warehouse.check_writable, warehouse.versions, warehouse.rollback):
        with pytest.raises(InputError, match=r"format 999.*upgrade railplan"):
            action()


def test_another_database_is_refused(tmp_path):
    other = Warehouse(tmp_path / "sales.duckdb")
    alter(other, "CREATE TABLE sales (amount INTEGER)")
    with pytest.raises(InputError, match="not a railplan warehouse"):
        other.check_writable()


def test_the_storage_stays_that_of_duckdb_1_0(warehouse, tmp_path):
    made_by_a_client = Warehouse(tmp_path / "plan.duckdb")
    alter(made_by_a_client, "CHECKPOINT")
    assert made_by_a_client.record_failure(ValueError())
    paths = [made_by_a_client.path, shutil.copy(warehouse.path, tmp_path / "twice written"), warehouse.path]
    warehouse.prune(keep=1)
    assert [int.from_bytes(path.read_bytes()[12:20], "little") for path in paths] == [64, 64, 64]


@pytest.mark.skipif("RAILPLAN_OLD_DUCKDB" not in os.environ, reason="needs a folder with DuckDB 1.x installed in it")
def test_a_duckdb_1_client_can_use_every_view_and_macro(published):
    script = """
import duckdb, sys
assert duckdb.__version__.startswith("1.")
db = duckdb.connect(sys.argv[1], read_only=True)
for (view,) in db.execute("SELECT schema_name || '.' || view_name FROM duckdb_views() WHERE NOT internal").fetchall():
    db.execute(f"SELECT * FROM {view}").fetchall()
print([len(db.execute(f"SELECT * FROM diff_{name}(1, 2)").fetchall()) for name in sys.argv[2:]])
"""
    tables = published.diff().tables
    environment = os.environ | {"PYTHONPATH": os.environ["RAILPLAN_OLD_DUCKDB"]}
    printed = subprocess.check_output(
        [sys.executable, "-c", script, published.path, *tables], env=environment, text=True
    )
    assert printed.strip() == str([len(frame) for frame in tables.values()])
