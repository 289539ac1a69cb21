"""Whether a model can be built in the time and the memory that there are."""

from railplan.core.deadline import Deadline
from railplan.core.errors import Cause, NoPlanError

BYTES_PER_COLUMN = 4000
"""Pyomo's objects, the compiled matrix, and the copies that two searching threads work on."""

LEAST_SECONDS_PER_COLUMN = 25e-6
"""What stating and compiling take on a quick machine. A slower one finds out while it builds."""


def out_of_time() -> NoPlanError:
    return NoPlanError([Cause("time", (), "The solver ran out of time.", "Raise --time-limit.")], proved=False)


def require_room(columns: float, max_memory_mb: int, deadline: Deadline) -> None:
    """Raise NoPlanError rather than start on a model of about so many columns that could not be finished."""
    needed_mb = columns * BYTES_PER_COLUMN / 1e6
    if needed_mb > max_memory_mb:
        message = (
            f"A model of about {columns:,.0f} columns needs {needed_mb:,.0f} MB, and {max_memory_mb:,} are allowed."
        )
        remedy = "Raise assignment.max_memory_mb, or plan a shorter cycle, fewer consists or fewer light moves."
        raise NoPlanError([Cause("memory", (), message, remedy)], proved=False)
    if columns * LEAST_SECONDS_PER_COLUMN > deadline.seconds_left:
        raise out_of_time()
