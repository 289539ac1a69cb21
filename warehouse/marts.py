"""The marts of sql/marts: tables derived from one plan, each declared by the header of its file."""

import re

import polars as pl

from railplan.core.extract import Extract
from railplan.sql import read_folder
from railplan.warehouse.engine import Connection, fetch
from railplan.warehouse.tables.declaration import Column, Kind, Table
from railplan.warehouse.workspace import Figures, Tables, empty_extract, open_workspace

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


_declared: dict[str, Table] = {}


def mart_tables() -> dict[str, Table]:
    """Every mart's declaration: words from its header, types from its query."""
    if not _declared:
        build_marts(empty_extract(), {}, {})
    return _declared


def build_marts(extract: Extract, tables: Tables, figures: Figures) -> dict[str, pl.DataFrame]:
    """The marts of a plan, each in the order of its key."""
    queries = read_folder("marts")
    with open_workspace(extract, tables, figures, queries.values()) as workspace:
        if not _declared:  # any workspace can tell the types, so the first one does
            _declared.update({name: _declare(workspace, name, query) for name, query in queries.items()})
        return {
            name: fetch(workspace, queries[name]).cast(table.schema).sort(table.key)
            for name, table in _declared.items()
        }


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
