"""The Prefect flows. The order of the stages is in `pipeline`."""

import sys
from collections.abc import Callable
from typing import TypeVar

import polars as pl
from prefect import flow

from railplan.flows.pipeline import RunOutcome, run_plan
from railplan.flows.prefect_tasks import leave_artifact, stages_as_tasks
from railplan.flows.request import RunRequest
from railplan.flows.study import Study, run_study
from railplan.flows.summary import summary_lines
from railplan.tasks.progress import current_progress

Outcome = TypeVar("Outcome")
RUN_FLOW = "weekly-plan"


@flow(name=RUN_FLOW, persist_result=False)
def served_plan(request: RunRequest) -> None:
    """Plan an extract and publish the plan as a new version."""
    try:
        outcome = _plan(request, keep=lambda _: None)
    except Exception as error:
        print(f"The run failed, and the current plan stays.\n{error}", file=sys.stderr, flush=True)
        raise
    print(summary_lines(request, outcome)[0], flush=True)


def run_as_flow(request: RunRequest) -> RunOutcome:
    return _as_flow(RUN_FLOW, request, _plan)


def study_as_flow(request: RunRequest, study: Study) -> pl.DataFrame:
    def compare(request: RunRequest, keep: Callable[[pl.DataFrame], None]) -> None:
        with stages_as_tasks():
            keep(comparison := run_study(request, study))
            leave_artifact("study", [comparison.write_csv()])

    return _as_flow("what-if-study", request, compare)


def _plan(request: RunRequest, keep: Callable[[RunOutcome], None]) -> RunOutcome:
    with stages_as_tasks():
        keep(outcome := run_plan(request))
        leave_artifact("summary", summary_lines(request, outcome))
    return outcome


def _as_flow(
    name: str, request: RunRequest, work: Callable[[RunRequest, Callable[[Outcome], None]], object]
) -> Outcome:
    """Once `work` has handed its outcome to `keep` it is published, and losing the server no longer fails the run."""
    kept: list[Outcome] = []

    @flow(name=name, persist_result=False)
    def run(request: RunRequest) -> None:
        work(request, kept.append)

    try:
        run(request)
    except Exception as error:
        if not kept:
            raise
        current_progress().note(f"Warning: Prefect could not record the end of the run: {error}")
    return kept[0]
