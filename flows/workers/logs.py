"""Carries the log records of local workers to the process that started them."""

import logging
import threading
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection

_PACKAGE = "railplan"
# A write to a pipe is never mixed with another's if it is this short. So there is no lock that a killed worker holds.
_MOST_MESSAGE_BYTES = 3500


def relay_to_this_process() -> Connection:
    """The end to hand to the workers. The relay stops when they and the caller have closed it."""
    receiver, sender = Pipe(duplex=False)
    threading.Thread(target=_relay, args=(receiver,), daemon=True).start()
    return sender


def package_level() -> int:
    return logging.getLogger(_PACKAGE).getEffectiveLevel()


def send_records(sender: Connection, level: int) -> None:
    """Call this in a worker."""
    logger = logging.getLogger(_PACKAGE)
    logger.setLevel(level)
    logger.addHandler(_Sender(sender))


class _Sender(logging.Handler):
    def __init__(self, sender: Connection) -> None:
        super().__init__()
        self._sender = sender

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage().encode(errors="replace")[:_MOST_MESSAGE_BYTES].decode(errors="ignore")
        with suppress(OSError):
            self._sender.send((record.name, record.levelno, message))


def _relay(receiver: Connection) -> None:
    with receiver, suppress(EOFError, OSError):
        while True:
            name, level, message = receiver.recv()
            logging.getLogger(name).log(level, "%s", message)
