"""Collects what is wrong with an extract, so that all of it can be reported at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from railplan.core.errors import Problem

LONGEST_VALUE_SHOWN = 80


class UnreadableError(ValueError):
    """A cell or a file that cannot be read. Whoever catches it knows the place."""

    def __init__(self, message: str, remedy: str, row: int | None = None, value: str | None = None) -> None:
        super().__init__(f"{message} {remedy}")
        self.message, self.remedy, self.row, self.value = message, remedy, row, value


@dataclass(frozen=True)
class Origin:
    """Where a table came from. `headers` holds the user's own name of each column that the file has."""

    file: str
    headers: Mapping[str, str] = field(default_factory=dict)

    def problem(self, message: str, remedy: str, row: int | None, column: str, value: str | None = None) -> Problem:
        return problem(self.file, message, remedy, row, self.headers.get(column, column), value)


@dataclass
class ReadingFindings:
    """Problems stop the run; warnings are shown with the plan."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, *problems: Problem) -> None:
        self.problems.extend(problems)

    def warn(self, file: str, message: str) -> None:
        self.warnings.append(printable(f"{file}: {message}"))


def problem(
    file: str, message: str, remedy: str, row: int | None = None, column: str | None = None, value: str | None = None
) -> Problem:
    """A problem that is safe to print, whatever of the user's text it quotes."""
    if value is not None and len(value) > LONGEST_VALUE_SHOWN:
        value = value[:LONGEST_VALUE_SHOWN] + "…"
    return Problem(printable(file), printable(message), printable(remedy), row, column and printable(column), value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
