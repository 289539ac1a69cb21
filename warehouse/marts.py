"""The marts of sql/marts: tables derived from one plan, each declared by the header of its file."""

import re
from functools import cache

import polars as pl

from railplan.sql import read_folder
from railplan.warehouse.engine import Connection, fetch, identifier
from railplan.warehouse.tables.declaration import Column, Kind, Table
from railplan.warehouse.workspace import empty_extract, open_workspace

_HEADER_LINE = re.compile(r"^-- (One row per|Key|\w+): (.+)$", re.MULTILINE)
_KINDS = {
    "varchar": Kind.TEXT,
    "varchar[]": Kind.LIST,
    "boolean": Kind.FLAG,
    "double": Kind.NUMBER,
    "decimal": Kind.NUMBER,
    "integer": Kind.INTEGER,
    "bigint": Kind.INTEGER,
    "hugeint": Kind.INTEGER,
    "bigint[]": Kind.DAYS,
}


@cache
def mart_tables() -> dict[str, Table]:
    """Every mart's declaration: words from its header, types from its query."""
    with open_workspace(empty_extract(), {}, {}) as workspace:
        return {name: _declare(workspace, name, query) for name, query in read_folder("marts").items()}


def build_marts(workspace: Connection) -> dict[str, pl.DataFrame]:
    """The marts of the plan in a workspace, each in the order of its key."""
    marts = {}
    for name, query in read_folder("marts").items():
        table = _declare(workspace, name, query)
        order = ", ".join(map(identifier, table.key)) or "ALL"
        marts[name] = fetch(workspace, f"FROM ({query}) ORDER BY {order}").cast(table.schema)
    return marts


def _declare(workspace: Connection, name: str, query: str) -> Table:
    header = dict(_HEADER_LINE.findall(query))
    bound = workspace.sql(query)
    if missing := [line for line in ("One row per", "Key", *bound.columns) if line not in header]:
        raise ValueError(f"The header of the mart {name} has no line for: {', '.join(missing)}.")
    columns = tuple(
        Column(column, _KINDS[str(sql_type).lower().partition("(")[0]], header[column])
        for column, sql_type in zip(bound.columns, bound.types, strict=True)
    )
    return Table(name, grain=header["One row per"], key=tuple(re.findall(r"\w+", header["Key"])), columns=columns)
