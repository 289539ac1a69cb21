"""The records of railplan's loggers, on standard error."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from railplan.cli.terminal.text import complain


class _LogLines(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.show: Callable[[str], None] = complain
        self.start_epoch_seconds = time.time()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.show(f"Warning: {record.getMessage()}")
        else:
            self.show(f"  {record.created - self.start_epoch_seconds:7.1f} s  {record.getMessage()}")


_LINES = _LogLines()


@contextmanager
def showing_log(verbose: bool) -> Iterator[None]:
    """Show railplan's warnings, and with `verbose` its INFO records. Those of the libraries are not for planners."""
    package, root, dropped = logging.getLogger("railplan"), logging.getLogger(), logging.NullHandler()
    level_before, _LINES.start_epoch_seconds = package.level, time.time()
    package.setLevel(logging.INFO if verbose else logging.WARNING)
    package.addHandler(_LINES)
    root.addHandler(dropped)
    try:
        yield
    finally:
        root.removeHandler(dropped)
        package.removeHandler(_LINES)
        package.setLevel(level_before)


@contextmanager
def log_shown_by(show: Callable[[str], None]) -> Iterator[None]:
    """Hand the lines to a display that has a line of its own open. They may come from any thread."""
    before, _LINES.show = _LINES.show, show
    try:
        yield
    finally:
        _LINES.show = before
