"""One line for each stage, on standard error."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

from railplan.cli.terminal.interrupt import Interrupt
from railplan.cli.terminal.log import log_shown_by
from railplan.cli.terminal.text import complain, write
from railplan.core.stage_result import StageResult
from railplan.tasks.progress import Progress, reporting_to

_NAME_WIDTH = 18


class StageLines(Progress):
    """A stage's name appears when it starts, and the rest of its line when it ends. A terminal shows its clock."""

    def __init__(self) -> None:
        self._open_stage: str | None = None
        self._clock: Live | None = None
        self._writing = threading.RLock()

    def started(self, stage: str) -> None:
        with self._writing:
            self._begin_line(stage)

    def aside(self, message: str) -> None:
        """A line while the stage goes on. Rich puts it above a running clock."""
        with self._writing:
            if not self._clock:
                self._end_line()
            complain(message)

    def finished(self, result: StageResult) -> None:
        time_taken = f"{'reused':>9}" if result.status == "reused" else f"{result.seconds:7.1f} s"
        self._complete_line(result.stage, f"{time_taken}  {result.detail}".rstrip())

    def failed(self, stage: str) -> None:
        self._complete_line(stage, f"{'stopped':>9}")

    def note(self, message: str) -> None:
        with self._writing:
            self._end_line()
            complain(message)

    def _begin_line(self, stage: str) -> None:
        self._end_line()
        self._open_stage = stage
        if sys.stderr.isatty():
            start = time.monotonic()
            self._clock = Live(
                get_renderable=lambda: Text(f"{stage:<{_NAME_WIDTH}}{time.monotonic() - start:7.1f} s"),
                console=Console(stderr=True),
                transient=True,
            )
            self._clock.start(refresh=True)
        else:
            write(sys.stderr, f"{stage:<{_NAME_WIDTH}}")

    def _complete_line(self, stage: str, rest: str) -> None:
        with self._writing:
            if self._open_stage and not self._clock:
                self._open_stage = None
                complain(rest)
            else:
                self.note(f"{stage:<{_NAME_WIDTH}}{rest}")

    def _end_line(self) -> None:
        if self._clock:
            self._clock.stop()
        elif self._open_stage:
            complain("")
        self._open_stage = self._clock = None


class _InterruptibleStageLines(StageLines):
    def __init__(self, interrupt: Interrupt, ends_with_publishing: bool) -> None:
        super().__init__()
        self._interrupt = interrupt
        self._ends_with_publishing = ends_with_publishing

    def started(self, stage: str) -> None:
        self._interrupt.check()
        if stage == "publish" and self._ends_with_publishing:
            self._interrupt.ignore()
        super().started(stage)


@contextmanager
def watched(ends_with_publishing: bool = False) -> Iterator[None]:
    """Show the stages of the block and let Ctrl-C stop them.

    A run that has begun to publish is left to finish, since only exit status 0 may change the current plan.
    """
    with Interrupt() as interrupt:
        lines = _InterruptibleStageLines(interrupt, ends_with_publishing)
        with reporting_to(lines), log_shown_by(lines.aside):
            yield
