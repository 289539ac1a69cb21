"""Runs one plan in a process of its own, and watches the memory of that process and its workers from outside."""

import multiprocessing
import time
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl
import psutil

from railplan.cli.terminal.text import complain
from railplan.core.errors import RailplanError
from railplan.core.scenario import BASE_SCENARIO
from railplan.core.stage_result import StageResult
from railplan.flows.launch import launch_run
from railplan.flows.request import RunRequest
from railplan.tasks.progress import Progress, reporting_to
from railplan.warehouse.store import Warehouse

Row = dict[str, Any]
SCHEMA = pl.Schema(
    {
        "stage": pl.String(),
        "status": pl.String(),
        "units": pl.Int64(),
        **dict.fromkeys(("cost", "bound", "gap", "seconds", "peak_mb"), pl.Float64()),
    }
)
_SAMPLE_SECONDS = 0.1
_BYTES_PER_MB = 1e6


def measure(
    extract: Path, overrides: Sequence[str], time_limit_seconds: float | None, warehouse: Path | None = None
) -> pl.DataFrame:
    """One row for each stage, and a `total` row with the fleet cost and the time from start to exit."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    with TemporaryDirectory() as folder:
        warehouse = warehouse or Path(folder, "plans.duckdb")
        request = RunRequest(extract, warehouse, BASE_SCENARIO, tuple(overrides), time_limit_seconds, force=True)
        process = context.Process(target=_run, args=(request, sender))
        start = time.perf_counter()
        process.start()
        sender.close()
        rows = _rows_with_peaks(receiver, psutil.Process(process.pid))
        process.join()
    total: Row = rows.pop() if rows and rows[-1]["stage"] == "total" else {"stage": "total", "status": "died"}
    total["seconds"] = time.perf_counter() - start
    total["peak_mb"] = max((row.get("peak_mb", 0) for row in [*rows, total]), default=None)
    return pl.DataFrame([*rows, total], SCHEMA)


def _rows_with_peaks(receiver: Connection, process: Any) -> list[Row]:
    rows: list[Row] = []
    peak_mb = 0.0
    with suppress(EOFError):
        while not rows or rows[-1]["stage"] != "total":
            peak_mb = max(peak_mb, _resident_mb(process))
            if receiver.poll(_SAMPLE_SECONDS):
                rows.append(receiver.recv() | {"peak_mb": peak_mb})
                peak_mb = 0.0
    return rows


def _resident_mb(process: Any) -> float:
    """Libraries that several processes share count once for each, so this errs on the high side."""
    resident_bytes = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                resident_bytes += member.memory_info().rss
    return resident_bytes / _BYTES_PER_MB


class _Reporter(Progress):
    def __init__(self, sender: Connection) -> None:
        self._sender = sender
        self._started_at = 0.0

    def started(self, stage: str) -> None:
        self._started_at = time.perf_counter()

    def finished(self, result: StageResult) -> None:
        cost, bound = result.objective, result.lower_bound
        gap = max(0.0, cost - bound) / cost if cost and bound is not None else None
        figures = {"units": result.figures.get("units"), "cost": cost, "bound": bound, "gap": gap}
        self._sender.send({"stage": result.stage, "status": result.status, "seconds": result.seconds, **figures})

    def failed(self, stage: str) -> None:
        self._sender.send({"stage": stage, "status": "failed", "seconds": time.perf_counter() - self._started_at})


def _run(request: RunRequest, sender: Connection) -> None:
    try:
        with reporting_to(_Reporter(sender)):
            outcome = launch_run(request, direct=True)
    except RailplanError as error:
        complain(str(error))
        sender.send({"stage": "total", "status": f"exit {error.exit_status}"})
        return
    figures = Warehouse(request.warehouse).load(outcome.version.plan_id).figures
    names = {"units": "units", "cost": "fleet_cost", "bound": "lower_bound", "gap": "gap"}
    sender.send({"stage": "total", "status": "done"} | {column: figures.get(name) for column, name in names.items()})
