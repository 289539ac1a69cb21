"""The Python API. It prints nothing, and fails with InputError, NoPlanError or another RailplanError."""

from railplan.api.extracts import import_gtfs, read
from railplan.api.history import diff, failed_runs, load, prune, rollback, versions
from railplan.api.model import write_model
from railplan.api.outputs import export_gtfs, export_plan, write_report
from railplan.api.plan import Plan
from railplan.api.planning import run, solve
from railplan.api.studies import propose_light_moves, size_pools, sweep, trade_off
from railplan.core.extract import Extract
from railplan.warehouse.records import Version
from railplan.warehouse.store.diff import Diff

__all__ = [
    "Diff",
    "Extract",
    "Plan",
    "Version",
    "diff",
    "export_gtfs",
    "export_plan",
    "failed_runs",
    "import_gtfs",
    "load",
    "propose_light_moves",
    "prune",
    "read",
    "rollback",
    "run",
    "size_pools",
    "solve",
    "sweep",
    "trade_off",
    "versions",
    "write_model",
    "write_report",
]
