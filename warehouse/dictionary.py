"""The data dictionary: every table, column and audit rule as Markdown, from the declarations."""

from collections.abc import Iterable, Iterator

from railplan.warehouse.audit import all_rules, rule_in_words
from railplan.warehouse.marts import mart_tables
from railplan.warehouse.tables import INPUT_TABLES, PLAN_TABLES
from railplan.warehouse.tables.declaration import Column, Table
from railplan.warehouse.tables.ledger import CONTENTS, LEDGER, SETTINGS

_INTRODUCTION = """\
# Tables

Every input table, plan table and mart, and the rules that a plan must pass. [The warehouse](warehouse.md) says which
schema holds what.

This page is generated from `warehouse/tables/` and `sql/`. To bring it up to date, run
`python -m tests.warehouse.regenerate`.
"""


def data_dictionary() -> str:
    stored_with_timestamps = "Each also has `plan_id`, and a timestamp `x_at` for each column `x_minute`."
    lines = [
        _INTRODUCTION,
        *_group("Input tables", "**Bold** columns are required.", INPUT_TABLES.values(), is_input=True),
        *_group("Plan tables", stored_with_timestamps, PLAN_TABLES.values()),
        *_group("Marts", f"Derived from each version. {stored_with_timestamps}", mart_tables().values()),
        *_group("Kept with the inputs", "Each also has `plan_id`.", (SETTINGS, CONTENTS)),
        *_group("The warehouse's own tables", "These are in schema `main`.", LEDGER),
        "## Audit rules\n",
        "Rules named `fleet_` apply when there is a fleet, and those named `crew_` when there are crew pools. "
        "Those named `fleet_through_` also need continuations.\n",
        "| Rule | What must hold |\n| --- | --- |",
        *(f"| `{rule}` | {_cell(rule_in_words(rule))} |" for rule in all_rules()),
    ]
    return "\n".join(lines) + "\n"


def _group(title: str, note: str, tables: Iterable[Table], is_input: bool = False) -> Iterator[str]:
    yield f"## {title}\n\n{note}\n"
    for table in tables:
        key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
        yield f"### `{table.name}`\n\nOne row per {table.grain}.{key}\n"
        yield "| Column | Holds | Meaning |\n| --- | --- | --- |"
        for column in table.columns:
            name = f"**`{column.name}`**" if is_input and column.required else f"`{column.name}`"
            yield f"| {name} | {', '.join(_terms(column))} | {_cell(column.description)} |"
        yield ""


def _terms(column: Column) -> Iterator[str]:
    yield column.kind.value
    if column.minimum is not None:
        yield f"≥ {column.minimum:,}"
    if column.maximum is not None:
        yield f"≤ {column.maximum:,}"
    if column.default is not None:
        yield f"default {str(column.default).lower()}"
    if column.references is not None:
        yield f"from `{column.references}`"


def _cell(text: str) -> str:
    return text.replace("|", "\\|")
