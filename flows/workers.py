"""Where independent jobs run: districts, routing commodities and the points of a study."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from railplan.core.errors import InputError, Problem
from railplan.core.extract import Extract
from railplan.core.parallel import Workers
from railplan.flows.budget import estimated_crew_legs, states_ranges
from railplan.flows.local_workers import LocalWorkers

_RUNS_WORTH_WORKERS = 1000
_CREW_LEGS_WORTH_WORKERS = 1500


@contextmanager
def open_workers(count: int | None, dask_address: str | None = None) -> Iterator[Workers]:
    """A Dask cluster if there is an address, otherwise `count` local processes, by default one for each core."""
    with closing(_cluster(dask_address) if dask_address else LocalWorkers(count)) as workers:
        yield workers


def worth_workers(extract: Extract) -> bool:
    """Whether the plan is large enough to repay starting processes before they are needed."""
    routed_runs = extract["trains"]["days"].list.len().sum() if states_ranges(extract) else 0
    return routed_runs >= _RUNS_WORTH_WORKERS or estimated_crew_legs(extract) >= _CREW_LEGS_WORTH_WORKERS


def _cluster(address: str) -> Workers:
    try:
        from railplan.flows.dask_workers import DaskWorkers
    except ModuleNotFoundError as error:
        remedy = "Install railplan with its `dask` extra, here and on every worker."
        raise InputError([Problem("--dask", f"The package {error.name} is missing.", remedy)]) from error
    return DaskWorkers(address)
