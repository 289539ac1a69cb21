"""The Prefect server that a flow reports to: the user's, or one started on loopback for as long as it is needed.

Prefect's own temporary server is slower, loses task records and cannot schedule.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import httpx
from prefect.settings import get_current_settings, temporary_settings

from railplan.core.errors import RailplanError
from railplan.flows.server.quiet import environment

_HOST = "127.0.0.1"
_START_SECONDS = 300
_STOP_SECONDS = 2
_ERROR_LINES = 8
_FOR_ONE_RUN = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    **{
        f"PREFECT_SERVER_SERVICES_{service}_ENABLED": "false"
        for service in (
            "CANCELLATION_CLEANUP",
            "CLEANUP_RECONCILER",
            "FOREMAN",
            "LATE_RUNS",
            "PAUSE_EXPIRATIONS",
            "REPOSSESSOR",
            "SCHEDULER",
            "TRIGGERS",
        )
    },
}


@contextmanager
def prefect_server(meanwhile: Callable[[], None], schedules: bool = False, port: int = 0) -> Iterator[str]:
    """Yield the API's address once it answers. `meanwhile` runs while a local server starts."""
    if url := get_current_settings().api.url:
        _check_reachable(url)
        meanwhile()
        yield url
        return
    with (
        environment(_without_proxy()),
        _local_server(meanwhile, schedules, port) as url,
        temporary_settings({"api.url": url}),
    ):
        try:
            yield url
        finally:
            _send_pending_records()


def _without_proxy() -> dict[str, str]:
    exempt = {name: os.environ.get(name, os.environ.get(name.swapcase(), "")) for name in ("NO_PROXY", "no_proxy")}
    return {name: f"{hosts},{_HOST}".lstrip(",") for name, hosts in exempt.items()}


def _send_pending_records() -> None:
    """Prefect sends events and logs in the background, and would otherwise wait at exit for a server that is gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogHandler

    EventsWorker.drain_all(timeout=_STOP_SECONDS)
    APILogHandler().flush()


def _check_reachable(url: str) -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise RailplanError(
                f"The Prefect server at {url} does not answer ({error}). Start it, unset PREFECT_API_URL, "
                "or use --direct."
            )


@contextmanager
def _local_server(meanwhile: Callable[[], None], schedules: bool, port: int) -> Iterator[str]:
    port = _free_port(port)
    origin = f"http://{_HOST}:{port}"
    variables = {
        **os.environ,
        **({"PREFECT_SERVER_UI_API_URL": f"{origin}/api"} if schedules else _FOR_ONE_RUN),
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"{origin},http://localhost:{port}",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    }
    # In a session of its own it outlives Ctrl-C long enough to record it. It ends when its input is closed.
    command = [sys.executable, "-P", "-m", "railplan.flows.server.process", _HOST, str(port)]
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        server = subprocess.Popen(
            command, env=variables, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True
        )
        try:
            meanwhile()
            if not _answers_in_time(server, f"{origin}/api/health"):
                log.seek(0)
                last_words = "".join(log.readlines()[-_ERROR_LINES:])
                raise RailplanError(f"The local Prefect server did not start; --direct needs none.\n{last_words}")
            yield f"{origin}/api"
        finally:
            with suppress(subprocess.TimeoutExpired):
                server.communicate(timeout=_STOP_SECONDS)


def _free_port(port: int) -> int:
    try:
        with socket.create_server((_HOST, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise RailplanError(f"Port {port} cannot be used ({error.strerror}). Choose another with --port.") from error


def _answers_in_time(server: "subprocess.Popen[bytes]", health_url: str) -> bool:
    give_up_at = time.monotonic() + _START_SECONDS
    with httpx.Client(trust_env=False) as client:
        while server.poll() is None and time.monotonic() < give_up_at:
            with suppress(httpx.TransportError):
                if client.get(health_url).is_success:
                    return True
            time.sleep(0.1)
    return False
