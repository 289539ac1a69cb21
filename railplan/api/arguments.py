"""What the API's functions accept, and how it becomes what the stages take."""

import json
import math
from collections.abc import Mapping, Sequence
from datetime import date
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from railplan.core.errors import InputError, Problem

Location = str | PathLike[str]
Frames = Mapping[str, Any]
"""Polars or pandas frames, by the names of their tables."""
Overrides = Mapping[str, str | float | bool | date | Sequence[str] | None] | Sequence[str]
"""Settings by their dotted names, or as the `KEY=VALUE` of `--set`."""


def path_of(location: Location, argument: str) -> Path:
    if not isinstance(location, str | PathLike):
        raise InputError([Problem(argument, f"This is a {type(location).__name__}.", "Give a path.")])
    return Path(location)


def overrides_of(settings: Overrides | None) -> tuple[str, ...]:
    if isinstance(settings, Mapping):
        return tuple(f"{name}={_as_toml(value)}" for name, value in settings.items())
    return tuple(several(settings or ()))


def several(texts: Sequence[str]) -> Sequence[str]:
    """One name is not a sequence of letters."""
    return [texts] if isinstance(texts, str) else texts


def checked_seconds(time_limit: float | None) -> float | None:
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise InputError([Problem("time_limit", "This is no time.", "Give seconds above 0.", value=str(time_limit))])
    return time_limit


def _as_toml(value: object) -> str:
    if value is None:
        return ""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool | list | tuple) else str(value)
