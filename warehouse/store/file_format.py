"""Bring a file of any earlier format, or a new one, to the format of this release."""

from pathlib import Path

from railplan.sql import read_folder
from railplan.warehouse.engine import Connection, identifier
from railplan.warehouse.store import rows
from railplan.warehouse.store.errors import usage_error
from railplan.warehouse.store.layout import (
    ALL_PLANS,
    SCHEMAS,
    column_definition,
    create_table,
    derived_statements,
    layout_hash,
    stored_tables,
)
from railplan.warehouse.tables.declaration import Column

# Raise this with any change to a stored table. New tables and columns are then added by themselves; anything else
# needs statements in sql/migrations/<the new number>.sql.
FORMAT_VERSION = 2


def is_up_to_date(connection: Connection, path: Path) -> bool:
    return stamp(connection, path) == (FORMAT_VERSION, layout_hash())


def upgrade(connection: Connection, path: Path) -> None:
    """Migrate the stored tables, then derive marts, views and comments afresh."""
    found = stamp(connection, path)
    if found == (FORMAT_VERSION, layout_hash()):
        return
    if found is not None:
        migrations = read_folder("migrations")
        for format_version in range(found[0] + 1, FORMAT_VERSION + 1):
            if statements := migrations.get(str(format_version)):
                connection.execute(statements)
    connection.begin()
    _add_tables_and_columns(connection)
    connection.commit()
    connection.begin()
    _rebuild_marts(connection)
    connection.execute(";\n".join(derived_statements()))
    if found is None:
        connection.execute("INSERT INTO main.file_format (last_plan_id) VALUES (0)")
    connection.execute(
        "UPDATE main.file_format SET format_version = ?, layout_hash = ?", [FORMAT_VERSION, layout_hash()]
    )
    connection.commit()


def stamp(connection: Connection, path: Path) -> tuple[int, str] | None:
    """The file's format and layout, or None if it has no tables yet. Refuses a file that this release cannot use."""
    tables = connection.execute(
        "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = current_database()"
    ).fetchall()
    if not tables:
        return None
    if ("main", "file_format") not in tables:
        raise usage_error(path, "This database is not a railplan warehouse.", "Name another file with --warehouse.")
    [(format_version,)] = connection.execute("SELECT format_version FROM main.file_format").fetchall()
    if format_version > FORMAT_VERSION:
        message = f"A newer release of railplan wrote this file, in format {format_version}."
        raise usage_error(path, message, f"This release reads formats up to {FORMAT_VERSION}; upgrade railplan.")
    [(layout,)] = connection.execute("SELECT layout_hash FROM main.file_format").fetchall()
    return format_version, layout


def _add_tables_and_columns(connection: Connection) -> None:
    for schema in SCHEMAS:
        connection.execute(f"CREATE SCHEMA IF NOT EXISTS {schema}")
    for mart in read_folder("marts"):
        connection.execute(f"DROP TABLE IF EXISTS {ALL_PLANS}.{mart}")
    present = dict(
        connection.execute(
            "SELECT schema_name || '.' || table_name, list(column_name) FROM duckdb_columns() "
            "WHERE database_name = current_database() GROUP BY ALL"
        ).fetchall()
    )
    for schema, tables in stored_tables().items():
        for table in tables:
            name = f"{schema}.{table.name}"
            if name not in present:
                connection.execute(create_table(schema, table))
                continue
            for column in table.columns:
                if column.name not in present[name]:
                    connection.execute(f"ALTER TABLE {name} ADD {column_definition(column)} DEFAULT {_blank(column)}")
                    connection.execute(f"ALTER TABLE {name} ALTER {identifier(column.name)} DROP DEFAULT")


def _blank(column: Column) -> str:
    """What a new column holds in earlier versions: the same as if their extracts had left it blank."""
    return "NULL" if column.default is None else repr(column.default)


def _rebuild_marts(connection: Connection) -> None:
    for (plan_id,) in connection.execute("SELECT plan_id FROM main.versions ORDER BY plan_id").fetchall():
        marts = rows.mart_frames(rows.load_extract(connection, plan_id), rows.load_plan(connection, plan_id))
        rows.insert(connection, ALL_PLANS, rows.with_plan_id(marts, plan_id))
