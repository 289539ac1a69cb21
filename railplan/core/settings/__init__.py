"""The settings of `plan.toml`, each declared once with its default and its meaning."""

from datetime import date
from typing import Literal

from pydantic import Field

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.cycle import Cycle
from railplan.core.settings.crew import CrewSettings
from railplan.core.settings.fleet import AssignmentSettings, RetimingSettings, RoutingSettings
from railplan.core.settings.operations import OperationsSettings
from railplan.core.settings.reading import ReadingSettings
from railplan.core.settings.section import Section


class Settings(Section):
    cycle_days: Literal[1, 7, 14, 28] = Field(default=7, description="Days after which the timetable repeats.")
    distance_unit: Literal["mi", "km"] = Field(default="mi", description="The unit of every distance.")
    start_date: date | None = Field(
        default=None, description="The date of day 1, which gives the plan real timestamps."
    )
    seed: int = Field(
        default=0, ge=0, le=1_000_000, description="Starts the searches' random choices. Another seed, another plan."
    )
    assignment: AssignmentSettings = Field(default_factory=AssignmentSettings)
    routing: RoutingSettings = Field(default_factory=RoutingSettings)
    retiming: RetimingSettings = Field(default_factory=RetimingSettings)
    crew: CrewSettings = Field(default_factory=CrewSettings)
    reading: ReadingSettings = Field(default_factory=ReadingSettings)
    operations: OperationsSettings = Field(default_factory=OperationsSettings)

    @property
    def cycle(self) -> Cycle:
        return Cycle.of_days(self.cycle_days)

    @property
    def cycle_minutes(self) -> int:
        return self.cycle_days * MINUTES_PER_DAY

    @property
    def crew_horizon_minutes(self) -> int:
        return (self.crew.horizon_days or self.cycle_days) * MINUTES_PER_DAY

    @property
    def routes_single_units(self) -> bool:
        """Whether a train's active units may come from several arrivals."""
        split = self.routing.split_consists
        return self.assignment.split_consists if split is None else split
