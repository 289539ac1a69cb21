"""Starts a run or a study, through Prefect or directly. Only the Prefect way imports Prefect."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from railplan.flows.request import RunRequest
from railplan.flows.server.quiet import quiet_prefect

if TYPE_CHECKING:
    import polars as pl

    from railplan.flows.pipeline import RunOutcome
    from railplan.flows.studies.study import Study


def launch_run(request: RunRequest, direct: bool) -> "RunOutcome":
    with _prepared(direct):
        if direct:
            from railplan.flows.pipeline import run_plan

            return run_plan(request)
        from railplan.flows.prefect_flows import outcome_of, weekly_plan

        outcome: RunOutcome = outcome_of(weekly_plan, request)
        return outcome


def launch_study(request: RunRequest, study: "Study", direct: bool) -> "pl.DataFrame":
    with _prepared(direct):
        if direct:
            from railplan.flows.studies.study import run_study

            return run_study(request, study)
        from railplan.flows.prefect_flows import outcome_of, what_if_study

        comparison: pl.DataFrame = outcome_of(what_if_study, request, study)
        return comparison


@contextmanager
def _prepared(direct: bool) -> Iterator[None]:
    """Import what is slow to import, while the Prefect server starts if one is needed."""
    if direct:
        _import_stages()
        yield
    else:
        with quiet_prefect():
            from railplan.flows.server.start import prefect_server

            with prefect_server(meanwhile=_import_stages):
                yield


def _import_stages() -> None:
    from railplan.extracts.validation import warm_up
    from railplan.flows.workers.local import load_solvers

    warm_up()
    load_solvers()
