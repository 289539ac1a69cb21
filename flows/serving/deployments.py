"""Keeps a plan up to date: one deployment on a schedule, and one that an event starts when the extract changes."""

import asyncio
import hashlib
import re
import threading
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast
from uuid import UUID
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import DeploymentFilter, DeploymentFilterId
from prefect.client.schemas.sorting import FlowRunSort
from prefect.context import SettingsContext, get_settings_context
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger, emit_event
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType
from pydantic import TypeAdapter

from railplan.core.errors import InputError, Problem
from railplan.extracts.reading import read_extract
from railplan.flows.prefect_flows import SERVED_LOG_LEVEL, served_plan
from railplan.flows.request import RunRequest
from railplan.flows.server.quiet import environment
from railplan.flows.server.start import prefect_server
from railplan.flows.serving.watcher import ExtractWatcher
from railplan.flows.workers.logs import package_level
from railplan.tasks.progress import current_progress
from railplan.warehouse.store import Warehouse

CHANGE_EVENT = "railplan.extract.changed"
_POLL_SECONDS = 0.5
_RUNNER_POLL_SECONDS = 2
_RESEND_SECONDS = 20


def serve(request: RunRequest, cron: str, timezone: str, settle_seconds: float, port: int) -> None:
    """Run until interrupted."""
    schedule = _schedule(cron, timezone)
    request = replace(request, extract=request.extract.absolute(), warehouse=request.warehouse.absolute())
    read_extract(request.extract, request.overrides)  # a wrong path is refused now; a faulty table may yet be mended
    warehouse = Warehouse(request.warehouse)
    warehouse.check_writable()
    current = warehouse.load_current(request.scenario)
    watcher = ExtractWatcher(request.extract, request.overrides, settle_seconds, current.keys.all if current else None)

    name = _deployment_name(request)
    resource = {"prefect.resource.id": f"railplan.extract.{name}"}
    trigger = DeploymentEventTrigger(expect={CHANGE_EVENT}, match=cast(Any, resource))
    with prefect_server(meanwhile=lambda: None, schedules=True, port=port) as url:
        runner = Runner(name=name, limit=1, query_seconds=_RUNNER_POLL_SECONDS, prefetch_seconds=0)
        runner.add_deployment(_deployment(f"{name}-scheduled", request, schedules=[schedule]))
        on_change = cast(UUID, runner.add_deployment(_deployment(f"{name}-on-change", request, triggers=[trigger])))
        current_progress().note(
            f"Watching {request.extract}; also planning at '{cron}' ({timezone}). Ctrl-C stops.\n"
            f"Deployments {name}-scheduled and {name}-on-change are at {url.removesuffix('/api')}"
        )
        arguments = (watcher, resource, on_change, get_settings_context())
        threading.Thread(target=_announce_changes, args=arguments, daemon=True).start()
        with environment({SERVED_LOG_LEVEL: str(package_level())}):
            asyncio.run(runner.start())


def _schedule(cron: str, timezone: str) -> Schedule:
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        remedy = "Use a name such as Europe/Stockholm."
        raise InputError([Problem("--timezone", "This is no time zone.", remedy, value=timezone)]) from None
    try:
        return Cron(cron, timezone=timezone)
    except ValueError:
        remedy = "Give minute, hour, day, month and weekday, such as '0 4 * * Fri'."
        raise InputError([Problem("--cron", "This is no cron schedule.", remedy, value=cron)]) from None


def _deployment_name(request: RunRequest) -> str:
    """The same for each start with the same extract, warehouse and scenario, and different otherwise."""
    digest = hashlib.sha256(repr((request.extract, request.warehouse, request.scenario)).encode()).hexdigest()
    return re.sub(r"[^\w-]+", "-", f"{request.extract.stem[:40]}-{digest[:6]}")


def _deployment(name: str, request: RunRequest, **when: Any) -> RunnerDeployment:
    parameters = {"request": TypeAdapter(RunRequest).dump_python(request, mode="json")}
    return RunnerDeployment.from_flow(
        served_plan, name, parameters=parameters, paused=False, entrypoint_type=EntrypointType.MODULE_PATH, **when
    )


def _announce_changes(
    watcher: ExtractWatcher, resource: dict[str, str], deployment_id: UUID, settings: SettingsContext
) -> None:
    with settings.model_copy():
        while True:
            if watcher.has_new_content(time.monotonic()):
                _announce(resource, deployment_id)
            time.sleep(_POLL_SECONDS)


def _announce(resource: dict[str, str], deployment_id: UUID) -> None:
    """An event can be lost, as when the server restarts, so it is sent until a run has come of it."""
    while True:
        with suppress(httpx.HTTPError):
            before = _newest_run(deployment_id)
            emit_event(CHANGE_EVENT, resource)
            resend_at = time.monotonic() + _RESEND_SECONDS
            while time.monotonic() < resend_at:
                if _newest_run(deployment_id) != before:
                    return
                time.sleep(_POLL_SECONDS)
        time.sleep(_RUNNER_POLL_SECONDS)


def _newest_run(deployment_id: UUID) -> list[UUID]:
    with get_client(sync_client=True) as client:
        of_deployment = DeploymentFilter(id=DeploymentFilterId(any_=[deployment_id]))
        runs = client.read_flow_runs(
            deployment_filter=of_deployment, sort=FlowRunSort.EXPECTED_START_TIME_DESC, limit=1
        )
    return [run.id for run in runs]
