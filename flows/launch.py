"""Starts a run or a study, through Prefect or directly. Only the Prefect way imports Prefect."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from railplan.flows.request import RunRequest

if TYPE_CHECKING:
    import polars as pl

    from railplan.flows.pipeline import RunOutcome
    from railplan.flows.study import Study

# The libraries read these on import, and child processes inherit them. What the user has set stays.
_QUIET_ENVIRONMENT = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL",
}


def quieten_libraries() -> None:
    """No calls home, and Prefect's logs go to its server only."""
    for name, value in _QUIET_ENVIRONMENT.items():
        os.environ.setdefault(name, value)


def launch_run(request: RunRequest, direct: bool) -> "RunOutcome":
    with _prepared(direct):
        if direct:
            from railplan.flows.pipeline import run_plan

            return run_plan(request)
        from railplan.flows.prefect_flows import run_as_flow

        return run_as_flow(request)


def launch_study(request: RunRequest, study: "Study", direct: bool) -> "pl.DataFrame":
    with _prepared(direct):
        if direct:
            from railplan.flows.study import run_study

            return run_study(request, study)
        from railplan.flows.prefect_flows import study_as_flow

        return study_as_flow(request, study)


@contextmanager
def _prepared(direct: bool) -> Iterator[None]:
    """Import what is slow to import, while the Prefect server starts if one is needed."""
    quieten_libraries()
    if direct:
        _import_stages()
        yield
    else:
        from railplan.flows.prefect_server import prefect_server

        with prefect_server(meanwhile=_import_stages):
            yield


def _import_stages() -> None:
    from railplan.extracts.validation import warm_up
    from railplan.flows.local_workers import load_solvers

    warm_up()
    load_solvers()
