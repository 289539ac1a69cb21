"""How independent pieces of work, such as crew districts, are spread over workers."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

Job = TypeVar("Job")
Answer = TypeVar("Answer")


class Mapper(Protocol):
    """Applies a module-level function to picklable jobs and returns the answers in the jobs' order."""

    def __call__(self, function: Callable[[Job], Answer], jobs: Sequence[Job], /) -> list[Answer]: ...


def map_in_turn(function: Callable[[Job], Answer], jobs: Sequence[Job], /) -> list[Answer]:
    """The mapper that uses no other process."""
    return [function(job) for job in jobs]
