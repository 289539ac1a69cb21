"""The Prefect flows. Each calls the tasks through `pipeline`, which has their order."""

import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import httpx
from prefect import Flow, flow, get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.runtime import flow_run

from railplan.flows.pipeline import RunOutcome, run_plan
from railplan.flows.request import RunRequest
from railplan.flows.studies.study import Study, run_study
from railplan.flows.summary import summary_lines
from railplan.tasks.artifacts import leave_artifact
from railplan.tasks.progress import current_progress
from railplan.tasks.stage import stages_as_tasks

RUN_FLOW = "weekly-plan"
SERVED_LOG_LEVEL = "RAILPLAN_SERVED_LOG_LEVEL"
"""The variable in which `serve` tells the process of each run what to show."""

_RECORDING_SECONDS = 5
_TASK_RUNS_IN_A_PAGE = 200
_published: ContextVar[list[Any]] = ContextVar("published")


@flow(name=RUN_FLOW, persist_result=False)
def weekly_plan(request: RunRequest) -> None:
    """Plan an extract and publish the plan as a new version."""
    _plan(request)


@flow(name=RUN_FLOW, persist_result=False)
def served_plan(request: RunRequest) -> None:
    """Plan an extract and publish the plan as a new version."""
    if level := os.environ.get(SERVED_LOG_LEVEL):
        log = logging.getLogger("railplan")
        log.setLevel(int(level))
        log.addHandler(logging.StreamHandler())
    try:
        outcome = _plan(request)
    except Exception as error:
        print(f"The run failed, and the current plan stays.\n{error}", file=sys.stderr, flush=True)
        raise
    print(summary_lines(request, outcome)[0], flush=True)


@flow(name="what-if-study", persist_result=False)
def what_if_study(request: RunRequest, study: Study) -> None:
    """Plan an extract at each point of a study, and compare the plans."""
    with _recorded_tasks():
        comparison = run_study(request, study)
        _keep(comparison)
        leave_artifact("study", [comparison.write_csv()])


def outcome_of(a_flow: Flow[..., None], *parameters: object) -> Any:
    """Run a flow and return what it published. From then on, losing the server no longer fails the run."""
    published: list[Any] = []
    token = _published.set(published)
    try:
        a_flow(*parameters)
    except Exception as error:
        if not published:
            raise
        current_progress().note(f"Warning: Prefect could not record the end of the run: {error}")
    finally:
        _published.reset(token)
    return published[0]


def _plan(request: RunRequest) -> RunOutcome:
    with _recorded_tasks():
        outcome = run_plan(request)
        _keep(outcome)
        leave_artifact("summary", summary_lines(request, outcome))
    return outcome


def _keep(outcome: object) -> None:
    """A function of its own, since Dask is sent the flow with the globals that it names, and cannot take this one."""
    _published.get([]).append(outcome)


@contextmanager
def _recorded_tasks() -> Iterator[None]:
    """A failure is left as the summary artifact."""
    with stages_as_tasks() as task_runs:
        try:
            yield
        except Exception as error:
            leave_artifact("summary", ["The run failed, and the current plan stays.", str(error)])
            _await_records(len(task_runs))
            raise
        _await_records(len(task_runs))


def _await_records(task_count: int) -> None:
    """The server records tasks a moment after they end, and a local one is about to be stopped."""
    this_run = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run.id]))
    give_up_at = time.monotonic() + _RECORDING_SECONDS
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        while time.monotonic() < give_up_at:
            tasks = client.read_task_runs(flow_run_filter=this_run)
            if len(tasks) >= min(task_count, _TASK_RUNS_IN_A_PAGE) and all(task.end_time for task in tasks):
                return
            time.sleep(0.1)
