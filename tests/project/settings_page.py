"""Writes docs/settings.md from the declarations: `python -m tests.project.settings_page`."""

import json
from datetime import date
from itertools import groupby
from pathlib import Path
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin

from railplan.extracts.reading.settings_file import declared_settings

PAGE = Path(__file__).parents[2] / "docs" / "settings.md"
INTRODUCTION = """\
# Settings

Settings go in the extract's `plan.toml`, and `--set KEY=VALUE` overrides one for a run. All are optional. An unknown
name or a value out of range is refused with exit status 2.

```toml
cycle_days = 7

[retiming]
window_minutes = 15
```

`--set retiming.window_minutes=30` replaces that 15. `--set retiming.window_minutes=` goes back to the default.

This page is made from the declarations in `railplan/core/settings/` by `python -m tests.project.settings_page`.
"""
KINDS = {bool: "true or false", int: "whole number", float: "number", str: "text", date: "date"}
CONTAINERS = {tuple: "list", list: "list", dict: "table"}
LIMITS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def page():
    lines = [INTRODUCTION]
    for section, settings in groupby(declared_settings(), lambda setting: setting[0].rpartition(".")[0]):
        lines += [
            f"## {section.capitalize() or 'General'}\n",
            "| Setting | Values | Default | Meaning |",
            "| --- " * 4 + "|",
        ]
        lines += [
            f"| `{name}` | {values(field)} | {default(field)} | {field.description} |" for name, field in settings
        ]
        lines.append("")
    return "\n".join(lines)


def values(field):
    limits = [
        f"{words} {getattr(rule, name):g}"
        for rule in field.metadata
        for name, words in LIMITS.items()
        if hasattr(rule, name)
    ]
    return ", ".join([kind(field.annotation), *limits])


def kind(annotation):
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return " or ".join(kind(argument) for argument in arguments if argument is not NoneType)
    if origin is Literal:
        return ", ".join(f"`{argument}`" for argument in arguments)
    return CONTAINERS[origin] if origin else KINDS[annotation]


def default(field):
    value = field.get_default(call_default_factory=True)
    if value in (None, (), [], {}):
        return "blank"
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
