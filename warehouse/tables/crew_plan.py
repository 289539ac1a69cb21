"""The plan tables that say what the crews do."""

from railplan.warehouse.tables.declaration import Column, Kind, Table

CREW_LEGS = Table(
    "crew_legs",
    grain="part of a movement in one district",
    key=("leg_id",),
    columns=(
        Column("leg_id", Kind.INTEGER, "The leg's number within the plan.", required=True),
        Column("movement_id", Kind.INTEGER, "The movement that it is part of.", required=True),
        Column("district_id", Kind.TEXT, "The district.", required=True),
        Column("origin", Kind.TEXT, "Where the crew boards.", required=True),
        Column("destination", Kind.TEXT, "Where the crew leaves.", required=True),
        Column("departure_minute", Kind.INTEGER, "Planned departure, within the horizon.", required=True),
        Column("arrival_minute", Kind.INTEGER, "Planned arrival.", required=True),
    ),
)

CREW_ACTIVITIES = Table(
    "crew_activities",
    grain="piece of a crew's work",
    key=("crew_id", "seq"),
    columns=(
        Column("crew_id", Kind.TEXT, "The crew.", required=True),
        Column("seq", Kind.INTEGER, "Position in the crew's work, from 1.", required=True),
        Column("kind", Kind.TEXT, "`train` or `taxi`.", required=True),
        Column("leg_id", Kind.INTEGER, "The leg worked; null for a taxi ride."),
        Column("origin", Kind.TEXT, "Where it starts.", required=True),
        Column("destination", Kind.TEXT, "Where it ends.", required=True),
        Column("start_minute", Kind.INTEGER, "When the duty starts.", required=True),
        Column("end_minute", Kind.INTEGER, "When the duty ends.", required=True),
        Column("delay_minutes", Kind.INTEGER, "How long the train waits for this crew.", required=True),
    ),
)

CREW_STARTS = Table(
    "crew_starts",
    grain="crew in the plan, whether listed in the extract or added by pool sizing",
    key=("crew_id",),
    columns=(
        Column("crew_id", Kind.TEXT, "The crew.", required=True),
        Column("pool_id", Kind.TEXT, "Its pool.", required=True),
        Column("station_id", Kind.TEXT, "Where it starts.", required=True),
        Column("released_minute", Kind.INTEGER, "When it was last released.", required=True),
        Column("last_duty_minutes", Kind.INTEGER, "Length of its last tour of duty.", required=True),
        Column("consecutive_days", Kind.INTEGER, "Days in a row on which it had started duty.", required=True),
        Column("month_duty_minutes", Kind.INTEGER, "Its duty so far in the first month.", required=True),
    ),
)

CREW_SOLUTIONS = Table(
    "crew_solutions",
    grain="crew district",
    key=("district_id",),
    columns=(
        Column("district_id", Kind.TEXT, "The district.", required=True),
        Column("crew_cost", Kind.NUMBER, "Wages, taxi rides, detention and delay.", required=True),
        Column("lower_bound", Kind.NUMBER, "No valid plan for these crews costs less.", required=True),
        Column("cut_short", Kind.FLAG, "Whether the time limit ended the search.", required=True),
        Column("reused", Kind.FLAG, "Whether the rosters were taken from the version before.", required=True),
        Column("content_hash", Kind.TEXT, "Digest of the district's legs, crews and rules.", required=True),
    ),
)

CREW_PLAN = (CREW_LEGS, CREW_ACTIVITIES, CREW_STARTS, CREW_SOLUTIONS)
