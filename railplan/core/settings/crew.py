"""Settings of crew planning."""

from typing import Literal

from pydantic import Field

from railplan.core.settings.section import Section

CrewMethod = Literal["auto", "qcp", "scg", "relaxed"]


class CrewSettings(Section):
    horizon_days: int | None = Field(default=None, ge=1, le=366, description="Days to crew. Blank: one cycle.")
    duty_before_minutes: int = Field(default=60, ge=0, description="Duty before a train's departure.")
    duty_after_minutes: int = Field(default=30, ge=0, description="Duty after a train's arrival.")
    delay_cost_per_hour: float = Field(default=1000, ge=0, description="Cost of holding a train for its crew.")
    rules: Literal["us-hours-of-service", "pool"] = Field(
        default="us-hours-of-service",
        description="The US statute on top of the pools' columns, or those columns alone.",
    )
    method: CrewMethod = Field(
        default="auto",
        description="`auto` is the fastest. The thesis's MIPs are `relaxed`, `qcp` (quadratic cost perturbation) "
        "and `scg` (successive constraint generation).",
    )
    max_delay_minutes: int | None = Field(
        default=None, ge=0, description="Longest that a train may wait for a crew. Blank: no limit."
    )
    snapshot_minute: int | None = Field(
        default=None,
        description="Re-plan from this minute: `crews` holds the positions then, and legs whose duty starts earlier "
        "have their crews already. Blank: plan the whole horizon.",
    )
    skip_trains_outside_districts: bool = Field(
        default=False, description="Leave a train that no chain of districts covers without a crew, with a warning."
    )
