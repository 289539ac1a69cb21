"""Settings of crew planning."""

from typing import Literal

from pydantic import Field

from railplan.core.settings.section import Section


class CrewSettings(Section):
    horizon_days: int | None = Field(default=None, ge=1, description="Days to crew. Blank: one cycle.")
    duty_before_minutes: int = Field(default=60, ge=0, description="Duty before a train's departure.")
    duty_after_minutes: int = Field(default=30, ge=0, description="Duty after a train's arrival.")
    delay_cost_per_hour: float = Field(default=1000, ge=0, description="Cost of holding a train for its crew.")
    rules: Literal["us-hours-of-service", "pool"] = Field(
        default="us-hours-of-service",
        description="The US statute on top of the pools' columns, or those columns alone.",
    )
