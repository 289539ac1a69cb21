"""Weekly operating plans for railways: locomotives, rotations, departure shifts and crews.

plan = railplan.solve("my-extract", settings={"retiming.window_minutes": 15}, time_limit=60)
plan.figures["units"], plan["rotations"]
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING

from railplan.core.errors import InputError, NoPlanError, RailplanError

if TYPE_CHECKING:
    from railplan.api import (
        Diff,
        Extract,
        Plan,
        Version,
        diff,
        export_gtfs,
        export_plan,
        failed_runs,
        import_gtfs,
        load,
        propose_light_moves,
        prune,
        read,
        rollback,
        run,
        size_pools,
        solve,
        sweep,
        trade_off,
        versions,
        write_model,
        write_report,
    )

__all__ = [
    "Diff",
    "Extract",
    "InputError",
    "NoPlanError",
    "Plan",
    "RailplanError",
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

logging.getLogger(__name__).addHandler(logging.NullHandler())

if not TYPE_CHECKING:

    def __getattr__(name):
        """Load the API on first use, so that the command line and worker processes start quickly."""
        if name not in __all__:
            raise AttributeError(f"module 'railplan' has no attribute {name!r}")
        return getattr(import_module("railplan.api"), name)

    def __dir__():
        return __all__
