"""The errors that users see. Each carries the exit status of the command line."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


class RailplanError(Exception):
    """A failure whose message is written for the user."""

    exit_status = 1


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, what is wrong and how to mend it."""

    file: str
    message: str
    remedy: str
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        if self.value is not None:
            place.append(f"value {self.value!r}")
        return f"{', '.join(place)}: {self.message} {self.remedy}"


class InputError(RailplanError):
    """The extract, the settings or the arguments are wrong."""

    exit_status = 2

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems,)


@dataclass(frozen=True)
class Cause:
    """One reason why there is no plan, in the planner's terms, with the smallest remedy found."""

    kind: str
    culprits: tuple[str, ...]
    message: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"


class NoPlanError(RailplanError):
    """The input is well formed, but no valid plan came of it. `proved` tells impossible from not found."""

    exit_status = 3

    def __init__(self, causes: Iterable[Cause], proved: bool) -> None:
        self.causes = tuple(causes)
        self.proved = proved
        verdict = "No valid plan exists." if proved else "No valid plan was found in the time allowed; one may exist."
        super().__init__("\n".join([verdict, *(f"- {cause}" for cause in self.causes)]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.causes, self.proved)
