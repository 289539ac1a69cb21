"""Reads the settings: `plan.toml`, then a `settings` sheet, then the overrides, each on top of the one before."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from railplan.core.errors import InputError
from railplan.core.hook import SETTING as HOOK_SETTING
from railplan.core.settings import Settings
from railplan.extracts.reading.files.bundle import SETTINGS_FILE, File
from railplan.extracts.reading.files.encoding import decode
from railplan.extracts.reading.files.header import read_body
from railplan.extracts.reading.files.sources import Source
from railplan.extracts.reading.findings import ReadingFindings, UnreadableError, problem
from railplan.extracts.reading.names import nearest

Key = tuple[str, ...]
SHEET_COLUMNS = ("setting", "value")
SHEET_NOTES = ("default", "meaning")
SETTINGS_SUFFIXES = (".toml", ".tml", ".yaml", ".yml", ".ini", ".cfg")


@dataclass
class GivenSettings:
    """Each value that the user gave, with the place where it was given."""

    values: dict[Key, tuple[object, str]] = field(default_factory=dict)

    def give(self, key: Key, value: object, place: str) -> None:
        for earlier in [other for other in self.values if other[: len(key)] == key[: len(other)]]:
            del self.values[earlier]
        if isinstance(value, dict):
            for name, inner in value.items():
                self.give((*key, name), inner, place)
        elif value != "":
            self.values[key] = value, place

    def add_file(self, files: Sequence[File], findings: ReadingFindings) -> None:
        found = [file for file in files if file.name.lower() == SETTINGS_FILE]
        for file in files:
            may_be_settings = file.suffix in SETTINGS_SUFFIXES or file.name.lower().startswith(SETTINGS_FILE)
            if may_be_settings and file not in found[:1]:
                if not found and nearest(file.name.partition(".")[0], ("plan", "settings")):
                    findings.add(problem(file.name, "This file is not read.", f"Did you mean {SETTINGS_FILE}?"))
                else:
                    findings.warn(file.name, f"Not read, because settings are taken from {SETTINGS_FILE}.")
        for file in found[:1]:
            try:
                document = tomllib.loads(decode(file.read(), file.name, None, findings))
            except UnreadableError as error:
                raise InputError([problem(file.name, error.message, "Save it as UTF-8.", error.row)]) from None
            except tomllib.TOMLDecodeError as error:
                remedy = 'Write each setting as name = value, with text in quotes, such as distance_unit = "km".'
                raise InputError([problem(file.name, f"{error}.", remedy)]) from None
            for name, value in document.items():
                self.give((name,), value, file.name)

    def add_sheet(self, source: Source, findings: ReadingFindings) -> None:
        try:
            grid = source.grid(SHEET_COLUMNS, None, findings)
            cells = read_body(grid, source.label, {name: name for name in SHEET_COLUMNS}, SHEET_NOTES, findings).cells
            if not all(name in cells for name in SHEET_COLUMNS):
                raise UnreadableError("A table of settings has two columns.", "Name them setting and value.")
        except UnreadableError as error:
            findings.add(problem(source.label, error.message, error.remedy, error.row))
            return
        for row, name, text in cells.select("source_row", *SHEET_COLUMNS).drop_nulls("value").rows():
            self.give(tuple((name or "").split(".")), _value_of(text), f"{source.label}, row {row}")

    def add_overrides(self, overrides: Sequence[str], findings: ReadingFindings) -> None:
        for override in overrides:
            name, equals, text = override.partition("=")
            if equals and name.strip():
                self.give(tuple(name.strip().split(".")), _value_of(text.strip()), "--set")
            else:
                remedy = "Write KEY=VALUE, such as retiming.window_minutes=30."
                findings.add(problem("--set", "This sets nothing.", remedy, value=override))

    def checked(self, findings: ReadingFindings) -> Settings:
        """The settings. A wrong one is reported and left at its default, so that the tables can still be checked."""
        values = dict(self.values)
        hook = tuple(HOOK_SETTING.split("."))
        if hook in values and values[hook][1] != "--set":
            value, place = values.pop(hook)
            remedy = f"Remove it. If you trust the code, name it yourself with --set {HOOK_SETTING}=FILE:FUNCTION."
            message = "An extract is data, and may not name code to run."
            findings.add(problem(f"{place}, setting {HOOK_SETTING}", message, remedy, value=str(value)))
        while True:
            try:
                return Settings.model_validate(_nested({key: value for key, (value, _) in values.items()}))
            except ValidationError as error:
                fault = error.errors()[0]
            at = tuple(map(str, fault["loc"]))
            wrong = [key for key in values if key[: len(at)] == at[: len(key)]]
            if not wrong:
                raise InputError([problem(SETTINGS_FILE, f"{fault['msg']}.", "Correct the settings.")])
            for key in wrong:
                value, place = values.pop(key)
                if fault["type"] == "literal_error" and isinstance(value, str) and _value_of(value.lower()) != value:
                    values[key] = _value_of(value.lower()), place  # "KM" and "14" are plain enough
                    continue
                message, remedy = _explained(".".join(key), fault["type"], fault["msg"])
                findings.add(problem(f"{place}, setting {'.'.join(key)}", message, remedy, value=str(value)))


def declared_settings(group: type[BaseModel] = Settings, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every setting, under its dotted name."""
    for name, declared in group.model_fields.items():
        if isinstance(declared.annotation, type) and issubclass(declared.annotation, BaseModel):
            yield from declared_settings(declared.annotation, f"{prefix}{name}.")
        else:
            yield prefix + name, declared


def _explained(name: str, fault_type: str, complaint: str) -> tuple[str, str]:
    known = dict(declared_settings())
    if fault_type == "model_type":
        example = next((other for other in known if other.startswith(f"{name}.")), name)
        return "This is a group of settings.", f"Set one of them, such as {example}."
    if fault_type != "extra_forbidden":
        complaint = complaint.removeprefix("Value error, ").replace("Input should", "It should")
        return f"{complaint}.", "Correct it, or leave it out to get the default."
    last_part = name.rpartition(".")[2]
    alike = [other for other in known if nearest(last_part, [other.rpartition(".")[2]])]
    meant = nearest(name, alike or known) or next(iter(alike), None)  # the last is for a name in the wrong group
    return "No setting has this name.", f"Did you mean {meant}?" if meant else "Remove it; docs/settings.md lists them."


def _value_of(text: str) -> object:
    """A value as TOML would have it, except that text needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _nested(values: Mapping[Key, object]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for (*sections, name), value in values.items():
        group = nested
        for section in sections:
            group = group.setdefault(section, {})
        group[name] = value
    return nested
