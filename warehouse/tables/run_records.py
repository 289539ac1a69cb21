"""The plan tables that describe the plan as a whole and the run that made it."""

from railplan.warehouse.tables.declaration import Column, Kind, Table

SUMMARY = Table(
    "summary",
    grain="plan",
    key=(),
    columns=(
        Column("units", Kind.INTEGER, "Units in the rotations."),
        Column("fleet_cost", Kind.NUMBER, "Ownership, running, light moves and penalties for one cycle."),
        Column("fuel_service_cost", Kind.NUMBER, "Fuel and services for one cycle."),
        Column("crew_cost", Kind.NUMBER, "Wages, taxi rides, detention and delay over the crew horizon."),
        Column("lower_bound", Kind.NUMBER, "Proven bound on the assignment's objective."),
        Column("gap", Kind.NUMBER, "How far the plan's objective is above the bound, as a share of the objective."),
        Column("unit_distance", Kind.NUMBER, "Distance covered by all units together."),
        Column("consistency", Kind.NUMBER, "Share of runs that have their train's most frequent active consist."),
        Column(
            "connection_consistency",
            Kind.NUMBER,
            "Share of runs whose active units come from the train that most often supplies them.",
        ),
        Column(
            "changed_share",
            Kind.NUMBER,
            "Share of runs whose active consist differs from the plan before; null if planned afresh.",
        ),
        Column("shift_minutes", Kind.INTEGER, "Total shift of departures, earlier or later."),
        Column("units_saved", Kind.INTEGER, "Units saved against fixed departure times; null without windows."),
        Column("missed_transfers", Kind.INTEGER, "Wagon transfers missed at a penalty."),
        Column(
            "range_violations",
            Kind.INTEGER,
            "Stretches on which a unit exceeds a range; above zero only in a what-if study.",
        ),
        Column("crew_lower_bound", Kind.NUMBER, "Proven bound on the crew cost."),
        Column(
            "crew_guarantee_cost", Kind.NUMBER, "Pay that tops crews up to their guarantee; not part of the crew cost."
        ),
        Column(
            "bound_assumes",
            Kind.TEXT,
            "What `lower_bound` and `gap` take for granted, as clauses between semicolons; null if nothing.",
        ),
        Column(
            "composition_changes",
            Kind.INTEGER,
            "Stops at which a through train gains or loses units; null without continuations.",
        ),
        Column("change_cost", Kind.NUMBER, "Cost of those changes; not part of the fleet cost."),
        Column(
            "shortage_cost",
            Kind.NUMBER,
            "Cost of passengers without a seat; null unless allowed. `lower_bound` is for this plus the fleet cost.",
        ),
    ),
)

FIGURES = tuple(column.name for column in SUMMARY.columns if column.kind is not Kind.TEXT)
"""The summary's numbers."""

STAGES = Table(
    "stages",
    grain="stage run",
    key=("seq",),
    columns=(
        Column("seq", Kind.INTEGER, "Position in the run, from 1.", required=True),
        Column("stage", Kind.TEXT, "The stage's name.", required=True),
        Column("seconds", Kind.NUMBER, "Time on the clock.", required=True),
        Column(
            "status", Kind.TEXT, "`optimal`, `feasible`, `done`, or `reused` from the version before.", required=True
        ),
        Column("objective", Kind.NUMBER, "What the stage minimised."),
        Column("lower_bound", Kind.NUMBER, "Proven bound on that objective."),
        Column("detail", Kind.TEXT, "Its counts, in a line."),
    ),
)

WARNINGS = Table(
    "warnings",
    grain="warning to the planner",
    key=("seq",),
    columns=(
        Column("seq", Kind.INTEGER, "Position in the run, from 1.", required=True),
        Column("stage", Kind.TEXT, "The stage that gave it.", required=True),
        Column("message", Kind.TEXT, "What to look at.", required=True),
    ),
)

CONVERGENCE = Table(
    "convergence",
    grain="better plan or bound that a solver found",
    key=("seq",),
    columns=(
        Column("seq", Kind.INTEGER, "Position in the run, from 1.", required=True),
        Column("stage", Kind.TEXT, "The stage that was running, or had run last.", required=True),
        Column("phase", Kind.TEXT, "The part of its search that found it.", required=True),
        Column("seconds", Kind.NUMBER, "Time since the optimising began.", required=True),
        Column(
            "objective",
            Kind.NUMBER,
            "The new plan's objective; null for a bound. Routing may add to it, unless the phase is `routed`.",
        ),
        Column(
            "lower_bound", Kind.NUMBER, "The new bound, which may assume what the summary's does not; null for a plan."
        ),
    ),
)

RUN_RECORDS = (SUMMARY, STAGES, WARNINGS, CONVERGENCE)
