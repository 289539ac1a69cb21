"""What a user asks of a run. These are also the parameters of the Prefect flows."""

from dataclasses import dataclass
from pathlib import Path

from railplan.core.errors import InputError, Problem
from railplan.core.scenario import BASE_SCENARIO

DEFAULT_WAREHOUSE = Path("plans.duckdb")


@dataclass(frozen=True)
class RunRequest:
    """`force` plans afresh even if nothing changed; `fresh` does so only if something did."""

    extract: Path
    warehouse: Path = DEFAULT_WAREHOUSE
    scenario: str = BASE_SCENARIO
    overrides: tuple[str, ...] = ()
    time_limit_seconds: float | None = None
    force: bool = False
    fresh: bool = False
    dask_address: str | None = None

    def __post_init__(self) -> None:
        if not self.scenario.strip():
            raise InputError([Problem("--scenario", "The name is blank.", f"Give one, such as {BASE_SCENARIO}.")])
