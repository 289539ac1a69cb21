"""Where independent jobs run: districts, routing commodities and the points of a study."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from railplan.core.errors import InputError, Problem
from railplan.core.parallel import Workers
from railplan.flows.workers.local import LocalWorkers


@contextmanager
def open_workers(count: int | None, dask_address: str | None = None) -> Iterator[Workers]:
    """A Dask cluster if there is an address, otherwise `count` local processes, by default one for each core."""
    with closing(_cluster(dask_address) if dask_address else LocalWorkers(count)) as workers:
        yield workers


def _cluster(address: str) -> Workers:
    try:
        from railplan.flows.workers.cluster import DaskWorkers
    except ModuleNotFoundError as error:
        remedy = "Install railplan with its `dask` extra, here and on every worker."
        raise InputError([Problem("--dask", f"The package {error.name} is missing.", remedy)]) from error
    return DaskWorkers(address)
