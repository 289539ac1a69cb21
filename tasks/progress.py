"""How a run tells whoever is watching what it is doing."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from railplan.core.stage_result import StageResult


class Progress:
    """Ignores everything. A subclass overrides what it wants to hear."""

    def started(self, stage: str) -> None:
        """A stage begins."""

    def finished(self, result: StageResult) -> None:
        """A stage is done, or was taken from the version before."""

    def failed(self, stage: str) -> None:
        """A stage raised an error."""

    def note(self, message: str) -> None:
        """Something between stages that is worth a line, such as a wait."""


_progress: ContextVar[Progress] = ContextVar("progress")


def current_progress() -> Progress:
    return _progress.get(Progress())


@contextmanager
def reporting_to(progress: Progress) -> Iterator[None]:
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)
