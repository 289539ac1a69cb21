"""The user's constraints as plain data, which any model can state and any plan can be checked against."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from railplan.core.errors import Cause


class Quantity(NamedTuple):
    """A count that every plan has, whatever its times and rotations.

    `place` is a run, the ends of a light move, or nothing. `type_ids` are a consist for `works`, and else one type.
    """

    kind: Literal["works", "active", "idle", "light", "owned"]
    place: tuple[str | int, ...]
    type_ids: tuple[str, ...]


class UserRow(NamedTuple):
    """Σ coefficient × quantity ≤ limit, scaled so that the largest coefficient is 1."""

    name: str
    terms: Mapping[Quantity, float]
    limit: float


def broken_by_assignment(name: str) -> Cause:
    return Cause("constraint", (name,), f"Your constraint {name} is broken.", "Loosen it, or the rules that it meets.")


def broken_by_routing(name: str) -> Cause:
    message = f"Your constraint {name} is broken by the rotations, which add or drop units and idle rides."
    return Cause("constraint", (name,), message, "Loosen it. For the most units of a type, use fleet.count.")
