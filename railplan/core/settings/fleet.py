"""Settings of assignment, routing and re-timing."""

from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from railplan.core.settings.section import Section


class AssignmentSettings(Section):
    objective: Literal["cost", "units", "distance"] = Field(
        default="cost", description="What to minimise: fleet cost, units or unit-distance. The other two break ties."
    )
    method: Literal["auto", "exact", "search", "aggregate"] = Field(
        default="auto",
        description="`exact` hands the whole model to HiGHS, `search` dives and improves, `aggregate` merges each "
        "train's runs first, and `auto` picks by size.",
    )
    solver: str = Field(
        default="highs",
        min_length=1,
        description="The solver that gets the `exact` method's model: any that Pyomo's `SolverFactory` knows.",
    )
    constraints: str | None = Field(
        default=None,
        description="`FILE:FUNCTION` that adds [your own constraints](extending.md). Only `--set` may name it.",
    )
    max_memory_mb: int = Field(
        default=8000,
        ge=1,
        description="A model that is estimated to need more is not built: a smaller one is tried, or the run stops.",
    )
    disaggregation: Literal["consists", "trains", "lanes"] = Field(
        default="consists", description="What the `aggregate` method keeps of the aggregated plan."
    )
    split_consists: bool = Field(default=False, description="Whether units may be regrouped at stations.")
    min_consistency: float = Field(
        default=0.95,
        ge=0,
        le=1,
        description="Least share of runs that have their train's most frequent active consist.",
    )
    max_units: int = Field(default=12, ge=1, description="Most units on a movement that has no limit of its own.")
    max_active_axles: int = Field(default=24, ge=1, description="Most powered axles on a train.")
    max_consist_types: int | None = Field(
        default=None, ge=1, description="Use only the best so many of the listed or built consists."
    )
    max_light_distance: float | None = Field(
        default=None, ge=0, description="Light moves longer than this are not used."
    )
    single_unit_penalty: float = Field(default=0, ge=0, description="Cost of each run with one active unit.")
    less_preferred_penalty: float = Field(
        default=0, ge=0, description="Cost of each less preferred active unit on a run."
    )
    change_penalty: float | None = Field(
        default=None,
        ge=0,
        description="Cost of giving a run another active consist than in the plan before. Blank: a tenth of the "
        "average cost of a run.",
    )
    listed_formations: bool = Field(
        default=False, description="Whether all units on a movement, idle ones too, must form a listed consist."
    )
    change_cost: float = Field(
        default=0, ge=0, description="Cost of each stop at which a through train gains or loses units."
    )
    shortage_cost_per_seat_distance: float | None = Field(
        default=None,
        gt=0,
        description="Cost of carrying one passenger one unit of distance without a seat. Blank: all must have one.",
    )
    night_hour: int = Field(
        default=3, ge=0, le=23, description="The hour at which units are at their `home_depots`, unless on a train."
    )
    target_gap: float = Field(
        default=0.0001, ge=0, le=1, description="Stop once the plan is proven this near the optimum."
    )
    trade_off: bool = Field(
        default=False, description="Whether to publish the least unit-distance for each fleet size as `trade_off`."
    )

    @field_validator("solver")
    @classmethod
    def _goes_with_exact(cls, solver: str, known: ValidationInfo) -> str:
        if solver != "highs" and known.data.get("method", "exact") != "exact":
            raise ValueError("A solver other than highs needs assignment.method = exact")
        return solver

    @field_validator("shortage_cost_per_seat_distance")
    @classmethod
    def _goes_with_cost(cls, cost: float | None, known: ValidationInfo) -> float | None:
        if cost is not None and known.data.get("objective", "cost") != "cost":
            raise ValueError("A cost for missing seats needs assignment.objective = cost")
        return cost

    @property
    def may_search(self) -> bool:
        """Whether the method ends in the search, whose effort can be varied."""
        return self.method in ("auto", "search")


class RoutingSettings(Section):
    split_consists: bool | None = Field(
        default=None, description="Whether each type's units are routed on their own. Blank: as in the assignment."
    )
    fuel_range: float | None = Field(default=None, gt=0, description="Replaces the fuel range of every type.")
    service_range: float | None = Field(default=None, gt=0, description="Replaces the service range of every type.")


class RetimingSettings(Section):
    window_minutes: int = Field(
        default=0, ge=0, le=720, description="How much earlier or later a train without a window of its own may leave."
    )
    same_every_day: bool = Field(default=True, description="Whether all runs of a train get the same shift.")
