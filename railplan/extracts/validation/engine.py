"""Starts the process that runs Great Expectations, hands it checks, and ends it when it is idle."""

import atexit
import json
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from railplan.core.errors import RailplanError

IDLE_SECONDS = 20.0


class _Worker:
    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed in stop)
        # -P keeps this folder off the module path, where its files would hide libraries of the same name.
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors)

    def ask(self, checks: Sequence[Mapping[str, object]]) -> list[list[int]]:
        assert self.process.stdin and self.process.stdout
        with suppress(OSError):  # a worker that has died is reported below, in its own words
            self.process.stdin.write(json.dumps(checks).encode() + b"\n")
            self.process.stdin.flush()
        answer = self.process.stdout.readline()
        if not answer:
            self._errors.seek(0)
            last_words = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise RailplanError(f"Great Expectations stopped while checking the extract. {last_words}".strip())
        positions: list[list[int]] = json.loads(answer)
        return positions

    def stop(self) -> None:
        self.process.kill()
        with suppress(OSError), self._errors, self.process:
            pass  # leaving closes the pipes and waits for the process


class _Engine:
    """At most one worker, shared by all threads."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._worker: _Worker | None = None
        self._idle_timer: threading.Timer | None = None

    def start(self) -> _Worker:
        with self._lock:
            if self._idle_timer is not None:
                self._idle_timer.cancel()
            if self._worker is None or self._worker.process.poll() is not None:
                self.stop()
                self._worker = _Worker()
            return self._worker

    def run(self, checks: Sequence[Mapping[str, object]]) -> list[list[int]]:
        with self._lock:
            try:
                positions = self.start().ask(checks)
            except BaseException:
                self.stop()  # or its late answer would be taken for that to the next question
                raise
            self._idle_timer = threading.Timer(IDLE_SECONDS, self.stop)
            self._idle_timer.daemon = True
            self._idle_timer.start()
            return positions

    def stop(self) -> None:
        with self._lock:
            if self._worker is not None:
                self._worker.stop()
            self._worker = None


ENGINE = _Engine()
atexit.register(ENGINE.stop)


def warm_up() -> None:
    """Start loading Great Expectations in the background, and return at once."""
    ENGINE.start()
