"""A fault in the declared terms, before it is placed in the user's own file and column."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    table: str
    row: int
    column: str
    value: str | None
    message: str
    remedy: str


def shown(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
