"""The columns that a file may have, under the declared names or under the operator's own."""

from collections.abc import Collection

from railplan.core.settings.reading import ReadingSettings
from railplan.extracts.reading.files.bundle import SETTINGS_FILE
from railplan.extracts.reading.findings import Origin, ReadingFindings, problem
from railplan.extracts.reading.names import nearest
from railplan.extracts.reading.tables.train_times import OTHER_TRAIN_COLUMNS
from railplan.warehouse.tables import INPUT_TABLES
from railplan.warehouse.tables.declaration import Column, Table


def columns_of(table: Table) -> tuple[Column, ...]:
    return table.columns + (OTHER_TRAIN_COLUMNS if table.name == "trains" else ())


def header_names(table: Table, settings: ReadingSettings) -> dict[str, str]:
    """For each column, the name to look for in the file."""
    own_names = settings.columns.get(table.name, {})
    return {column.name: own_names.get(column.name, column.name) for column in columns_of(table)}


def check_mapping(settings: ReadingSettings, findings: ReadingFindings) -> None:
    for table, own_name in settings.tables.items():
        _check_name("reading.tables", table, own_name, INPUT_TABLES, findings)
    for table, own_names in settings.columns.items():
        _check_name("reading.columns", table, "", INPUT_TABLES, findings)
        if table in INPUT_TABLES:
            columns = [column.name for column in columns_of(INPUT_TABLES[table])]
            for column, own_name in own_names.items():
                _check_name(f"reading.columns.{table}", column, own_name, columns, findings)


def _check_name(group: str, name: str, own_name: str, known: Collection[str], findings: ReadingFindings) -> None:
    if name in known:
        return
    if own_name in known:
        remedy = f'Turn it round: {own_name} = "{name}".'
    else:
        remedy = f"Did you mean {meant}?" if (meant := nearest(name, known)) else f"Use one of: {', '.join(known)}."
    findings.add(problem(f"{SETTINGS_FILE}, setting {group}.{name}", "No table or column has this name.", remedy))


def missing_columns(table: Table, origin: Origin, settings: ReadingSettings, findings: ReadingFindings) -> set[str]:
    """Report the required and the mapped columns that the file lacks, and return them as `table.column`."""
    own_names, missing = settings.columns.get(table.name, {}), set()
    for column in columns_of(table):
        if column.name in origin.headers:
            continue
        if column.name in own_names:
            message = f"The file has no such column, which plan.toml gives for {column.name}."
            findings.add(problem(origin.file, message, "Correct reading.columns.", column=own_names[column.name]))
        elif column.required and not (column.name == "duration_minutes" and "arrival" in origin.headers):
            remedy = f'Add it, or name yours in plan.toml: reading.columns.{table.name}.{column.name} = "...".'
            message = f"This required column is missing. {column.description}"
            findings.add(problem(origin.file, message, remedy, column=column.name))
        else:
            continue
        missing.add(f"{table.name}.{column.name}")
    return missing
