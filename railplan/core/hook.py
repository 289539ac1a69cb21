"""The user's own function that adds constraints to the fleet model."""

import runpy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from traceback import extract_tb
from typing import Any

from railplan.core.errors import InputError, Problem

SETTING = "assignment.constraints"

ConstraintFunction = Callable[[Any], object]
"""It is given a `FleetView`, and adds Pyomo constraints to its `model`."""


@dataclass(frozen=True)
class FunctionInFile:
    """Loaded when it is called, so that it can be sent to a worker."""

    path: Path
    name: str

    @classmethod
    def named(cls, text: str) -> "FunctionInFile":
        file, _, name = text.rpartition(":")
        if not file or not name.isidentifier():
            raise hook_error("This names no function.", "Write FILE:FUNCTION, such as rules.py:add_rules.", text)
        try:
            return cls(Path(file).resolve(strict=True), name)
        except OSError as error:
            raise hook_error(f"{error.strerror}.", "Give the file's path from the working folder.", text) from None

    def __call__(self, view: object) -> object:
        function = runpy.run_path(str(self.path)).get(self.name)
        if not callable(function):
            raise hook_error(f"{self.path} has no function of this name.", "Define it there.", self.name)
        return function(view)


def hook_error(message: str, remedy: str, value: str | None = None) -> InputError:
    return InputError([Problem(SETTING, message, remedy, value=value)])


@contextmanager
def blaming(function: ConstraintFunction) -> Iterator[None]:
    """Whatever the user's function raises is bad input, at its last line in the user's file."""
    try:
        yield
    except Exception as error:
        file = _file_of(function)
        lines = [frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == file]
        place = f"{file}, line {lines[-1]}" if lines else SETTING
        if isinstance(error, InputError):
            raise InputError(Problem(place, p.message, p.remedy, value=p.value) for p in error.problems) from error
        raise InputError([Problem(place, f"{type(error).__name__}: {error}.", "Correct the function.")]) from error


def _file_of(function: ConstraintFunction) -> str:
    if isinstance(function, FunctionInFile):
        return str(function.path)
    return str(getattr(getattr(function, "__code__", None), "co_filename", ""))
