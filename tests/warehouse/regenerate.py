"""Rewrite docs/tables.md, and record the tables of a new file format in formats/.

The record of a released format never changes: the tests upgrade a file made from each one. `--unreleased` rewrites
the newest record, for use until that format is first released.
"""

import sys
from pathlib import Path

from railplan.core.settings import Settings
from railplan.warehouse.dictionary import data_dictionary
from railplan.warehouse.engine import literal
from railplan.warehouse.store.file_format import FORMAT_VERSION
from railplan.warehouse.store.layout import SCHEMAS, create_table, stored_tables
from railplan.warehouse.store.rows import setting_rows

FORMATS = Path(__file__).parent / "formats"
NEWEST_FORMAT = FORMATS / f"{FORMAT_VERSION}.sql"
TABLES_PAGE = Path(__file__).parents[2] / "docs" / "tables.md"
FORMAT_CHANGED = (
    "A stored table has changed. Raise FORMAT_VERSION in warehouse/store/file_format.py and run "
    f"`python -m tests.warehouse.regenerate`; if format {FORMAT_VERSION} was never released, run it with --unreleased."
)


def table_statements():
    return [f"{create_table(schema, table)};" for schema, tables in stored_tables().items() for table in tables]


def recorded_table_statements():
    return [line for line in NEWEST_FORMAT.read_text().splitlines() if line.startswith("CREATE TABLE")]


def format_record():
    """Statements that make a file of today's format, holding one version without trains."""
    settings = ",\n".join(f"(1, {literal(name)}, {literal(value)})" for name, value in setting_rows(Settings()))
    lines = [
        f"-- Format {FORMAT_VERSION}, written by tests/warehouse/regenerate.py.",
        *(f"CREATE SCHEMA {schema};" for schema in SCHEMAS),
        *table_statements(),
        f"INSERT INTO file_format (format_version, last_plan_id) VALUES ({FORMAT_VERSION}, 1);",
        "INSERT INTO versions (plan_id, scenario, is_current) VALUES (1, 'base', true);",
        "INSERT INTO all_plans.summary (plan_id, units) VALUES (1, 0);",
        f"INSERT INTO all_inputs.settings VALUES\n{settings};",
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    TABLES_PAGE.write_text(data_dictionary(), encoding="utf-8")
    if "--unreleased" in sys.argv or not NEWEST_FORMAT.exists():
        NEWEST_FORMAT.write_text(format_record())
    elif recorded_table_statements() != table_statements():
        sys.exit(FORMAT_CHANGED)
