"""Keeps Prefect from calling home and from printing, and the caller's environment and logging as they were."""

import importlib
import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

NO_CALLS_HOME = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_CONSOLE_LEVEL = "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"
_SILENT_CHILD_PROCESSES = {_CONSOLE_LEVEL: "CRITICAL", "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL"}
_RUN_LOGGERS = ("prefect.flow_runs", "prefect.task_runs")


@contextmanager
def quiet_prefect() -> Iterator[None]:
    """Import Prefect only inside this block, since it reads the environment then. What the user has set stays."""
    wants_console = _CONSOLE_LEVEL in os.environ
    defaults = NO_CALLS_HOME | _SILENT_CHILD_PROCESSES
    with environment({name: value for name, value in defaults.items() if name not in os.environ}):
        if not wants_console:
            _log_to_the_server_only()
        yield


@contextmanager
def environment(variables: Mapping[str, str]) -> Iterator[None]:
    """Set variables for the block, and for the processes that it starts."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _log_to_the_server_only() -> None:
    """Prefect's own set-up would close every handler of the process, and take over the root logger."""
    from prefect.logging.handlers import APILogHandler
    from prefect.settings import get_current_settings, temporary_settings

    own_file = get_current_settings().logging.config_path
    is_set_up = any(logging.getLogger(name).handlers for name in _RUN_LOGGERS)
    if is_set_up or (own_file and own_file.exists()):
        return
    with temporary_settings({"logging.config_path": Path(__file__).with_name("logging.yml")}):
        importlib.import_module("prefect.main")
    logging.getLogger("prefect").addHandler(logging.NullHandler())
    logging.getLogger("prefect").propagate = False
    for name in _RUN_LOGGERS:
        logging.getLogger(name).addHandler(APILogHandler())
