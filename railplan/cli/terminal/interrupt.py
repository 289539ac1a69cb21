"""Makes Ctrl-C stop a command within seconds, whatever a solver is doing.

Python handles a signal only between bytecodes of the main thread, and some solver interfaces swallow the
KeyboardInterrupt. So a thread hears of the signal too, and ends the process if it has not ended by itself.
That is safe because a version is published all or nothing.
"""

import os
import signal
import socket
import sys
import threading

from railplan.cli.terminal.text import complain

_GRACE_SECONDS = 3.0
_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SHOW_CURSOR = "\x1b[?25h"


class Interrupt:
    def __init__(self) -> None:
        self._heard = False
        self._too_late = threading.Event()

    def __enter__(self) -> "Interrupt":
        receiver, self._sender = socket.socketpair()
        self._sender.setblocking(False)
        self._wakeup_before = signal.set_wakeup_fd(self._sender.fileno())
        self._handlers_before = {number: signal.signal(number, self._handle) for number in _SIGNALS}
        threading.Thread(target=self._enforce, args=(receiver,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._too_late.set()
        signal.set_wakeup_fd(self._wakeup_before)
        self._sender.close()
        for number, handler in self._handlers_before.items():
            signal.signal(number, handler)

    def check(self) -> None:
        """Raise an interrupt that a library has swallowed."""
        if self._heard and not self._too_late.is_set():
            raise KeyboardInterrupt

    def ignore(self) -> None:
        """From now on let the work finish."""
        self._too_late.set()

    def _handle(self, *_: object) -> None:
        self._heard = True
        self.check()

    def _enforce(self, receiver: socket.socket) -> None:
        with receiver:
            while received := receiver.recv(1):
                if received[0] in _SIGNALS:
                    self._heard = True
                    if not self._too_late.wait(_GRACE_SECONDS):
                        sys.stderr.write(f"{_SHOW_CURSOR if sys.stderr.isatty() else ''}\n")
                        complain("Interrupted.")
                        os._exit(1)
