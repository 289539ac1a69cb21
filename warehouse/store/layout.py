"""What a warehouse holds, derived from the declarations: tables, views, macros and their comments."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from railplan.core.scenario import BASE_SCENARIO
from railplan.sql import read_folder
from railplan.warehouse.engine import SQL_TYPES, identifier, literal
from railplan.warehouse.marts import mart_tables
from railplan.warehouse.tables import INPUT_TABLES, PLAN_TABLES
from railplan.warehouse.tables.declaration import Column, Kind, Table
from railplan.warehouse.tables.ledger import CONTENTS, LEDGER, PLAN_ID, SETTINGS, SOURCE_ROW, SWEEP_POINTS, VERSIONS
from railplan.warehouse.tables.run_records import SUMMARY

ALL_PLANS, ALL_INPUTS = "all_plans", "all_inputs"
LATEST_SCHEMAS = {ALL_PLANS: "latest", ALL_INPUTS: "latest_inputs"}
SCHEMAS = (*LATEST_SCHEMAS, *LATEST_SCHEMAS.values())

# Views that put a ledger table beside the summary of each of its versions.
FIGURE_VIEWS = {"version_figures": VERSIONS, "sweep_comparison": SWEEP_POINTS}


def timestamp_column(name: str) -> str | None:
    """The name of the real timestamp that is stored beside a minute of the plan; None for any other column."""
    return name.removesuffix("minute") + "at" if name.endswith("_minute") else None


@cache
def stored_tables() -> dict[str, list[Table]]:
    """Every stored table, by schema."""
    inputs = [replace(table, columns=(*map(_as_stored, table.columns), SOURCE_ROW)) for table in INPUT_TABLES.values()]
    plans = [_with_timestamps(table) for table in (*PLAN_TABLES.values(), *mart_tables().values())]
    return {
        "main": list(LEDGER),
        ALL_INPUTS: [_with_plan_id(table) for table in (*inputs, SETTINGS, CONTENTS)],
        ALL_PLANS: [_with_plan_id(table) for table in plans],
    }


@cache
def layout_hash() -> str:
    """Changes with any declaration or stored query, so that a file knows when to derive its layout afresh."""
    tables = [*INPUT_TABLES.values(), *PLAN_TABLES.values(), *LEDGER, SETTINGS, CONTENTS]
    declared = [(t.name, t.grain, t.key, [(c.name, c.kind.value, c.description) for c in t.columns]) for t in tables]
    queries = [read_folder(folder) for folder in ("staging", "marts", "diff")]
    return hashlib.sha256(repr((declared, queries)).encode()).hexdigest()


def column_definition(column: Column) -> str:
    return f"{identifier(column.name)} {SQL_TYPES[column.kind]}"


def create_table(schema: str, table: Table) -> str:
    return f"CREATE TABLE {schema}.{table.name} ({', '.join(map(column_definition, table.columns))})"


def figure_view(name: str) -> Table:
    table = FIGURE_VIEWS[name]
    return replace(table, name=name, columns=(*table.columns, *SUMMARY.columns))


def derived_statements() -> Iterator[str]:
    """Replace every view, macro and comment. The tables must exist."""
    current = f"SELECT plan_id FROM main.versions WHERE is_current AND scenario = {literal(BASE_SCENARIO)}"
    for schema, tables in stored_tables().items():
        for table in tables:
            if schema not in LATEST_SCHEMAS:
                yield from _comments("TABLE", schema, table)
                continue
            yield from _comments("TABLE", schema, table, scope=", in each version")
            query = f"SELECT {_names(table)} FROM {schema}.{table.name} WHERE plan_id = ({current})"
            yield f"CREATE OR REPLACE VIEW {LATEST_SCHEMAS[schema]}.{table.name} AS {query}"
            yield from _comments("VIEW", LATEST_SCHEMAS[schema], table, scope=", in the current version")
    for name, table in FIGURE_VIEWS.items():
        view = figure_view(name)
        query = f"SELECT {_names(view)} FROM main.{table.name} LEFT JOIN {ALL_PLANS}.summary USING (plan_id)"
        yield f"CREATE OR REPLACE VIEW main.{name} AS {query}"
        yield from _comments("VIEW", "main", view, scope=", with its summary")
    for name, query in read_folder("diff").items():
        yield f"CREATE OR REPLACE MACRO main.diff_{name}(old_id, new_id) AS TABLE\n{query}"
        yield f"COMMENT ON MACRO TABLE main.diff_{name} IS {literal(query.splitlines()[0].removeprefix('-- '))}"


def _as_stored(column: Column) -> Column:
    """Lists of ids are kept as text, as in the extract: DuckDB 1.0 cannot read a column whose lists are all empty."""
    if column.kind is not Kind.LIST:
        return column
    return replace(column, kind=Kind.TEXT, description=f"{column.description} Separated by spaces.")


def _with_plan_id(table: Table) -> Table:
    return replace(table, key=("plan_id", *table.key) if table.key else (), columns=(PLAN_ID, *table.columns))


def _with_timestamps(table: Table) -> Table:
    timestamps = [
        Column(name, Kind.TIMESTAMP, f"`{column.name}` as a date and time; null without `start_date`.")
        for column in table.columns
        if (name := timestamp_column(column.name))
    ]
    return replace(table, columns=(*table.columns, *timestamps))


def _names(table: Table) -> str:
    return ", ".join(identifier(column.name) for column in table.columns)


def _comments(kind: str, schema: str, table: Table, scope: str = "") -> Iterator[str]:
    key = f" Key: {', '.join(table.key)}." if table.key else ""
    yield f"COMMENT ON {kind} {schema}.{table.name} IS {literal(f'One row per {table.grain}{scope}.{key}')}"
    for column in table.columns:
        unit = " In minutes after midnight." if column.kind is Kind.CLOCK else ""
        name = f"{schema}.{table.name}.{identifier(column.name)}"
        yield f"COMMENT ON COLUMN {name} IS {literal(column.description + unit)}"
