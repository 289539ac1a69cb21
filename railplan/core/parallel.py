"""How independent pieces of work, such as crew districts, are spread over workers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

from railplan.core.errors import RailplanError

Job = TypeVar("Job")
Answer = TypeVar("Answer")


class Mapper(Protocol):
    """Applies a module-level function to picklable jobs and returns the answers in the jobs' order."""

    def __call__(self, function: Callable[[Job], Answer], jobs: Sequence[Job], /) -> list[Answer]: ...


def map_in_turn(function: Callable[[Job], Answer], jobs: Sequence[Job], /) -> list[Answer]:
    """The mapper that uses no other process."""
    return [function(job) for job in jobs]


class Workers(ABC):
    """A mapper with other processes behind it, which lives for one run."""

    def __call__(self, function: Callable[[Job], Answer], jobs: Sequence[Job], /) -> list[Answer]:
        return list(self.answers(function, jobs))

    @abstractmethod
    def answers(self, function: Callable[[Job], Answer], jobs: Sequence[Job]) -> Iterator[Answer]:
        """The answers in the jobs' order, each as soon as it is there."""

    @abstractmethod
    def start(self) -> None:
        """Have the workers load the solvers in the background, because much work is coming."""

    @abstractmethod
    def close(self) -> None:
        """Drop whatever is still running."""


class WorkerLostError(RailplanError):
    """A worker died or the cluster went away. Trying again may well work."""
