"""How railplan talks to DuckDB: connections, names, literals and column types."""

from collections.abc import Sequence

import duckdb
import polars as pl

from railplan.warehouse.tables.declaration import Kind

Connection = duckdb.DuckDBPyConnection

SQL_TYPES = {
    Kind.TEXT: "VARCHAR",
    Kind.INTEGER: "BIGINT",
    Kind.NUMBER: "DOUBLE",
    Kind.FLAG: "BOOLEAN",
    Kind.CLOCK: "BIGINT",
    Kind.MINUTES: "BIGINT",
    Kind.LIST: "VARCHAR[]",
    Kind.DAYS: "BIGINT[]",
    Kind.TIMESTAMP: "TIMESTAMP",
}


def connect() -> Connection:
    """An in-memory database that downloads nothing, writes no temporary files and draws no progress bar."""
    connection = duckdb.connect(config={"autoinstall_known_extensions": False, "temp_directory": ""})
    connection.execute("SET enable_progress_bar = false")
    return connection


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """A quoted string, for the statements that take no parameters, such as ATTACH and COMMENT."""
    return "'" + str(text).replace("'", "''") + "'"


def fetch(connection: Connection, sql: str, parameters: Sequence[object] = ()) -> pl.DataFrame:
    frame: pl.DataFrame = connection.sql(sql, params=list(parameters)).pl()
    return frame


def execute_on_frame(connection: Connection, sql: str, frame: pl.DataFrame) -> None:
    """Run a statement that reads the frame under the name `frame`."""
    connection.register("frame", frame.to_arrow())
    connection.execute(sql)
    connection.unregister("frame")
