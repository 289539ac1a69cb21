"""The plan tables that say what the units do."""

from railplan.warehouse.tables.declaration import Column, Kind, Table

MOVEMENTS = Table(
    "movements",
    grain="train run or light move in the cycle",
    key=("movement_id",),
    columns=(
        Column("movement_id", Kind.INTEGER, "The movement's number within the plan.", required=True),
        Column("kind", Kind.TEXT, "`train` or `light`.", required=True),
        Column("train_id", Kind.TEXT, "The train; null for a light move."),
        Column("day", Kind.INTEGER, "The timetable's day, from 1.", required=True),
        Column("origin", Kind.TEXT, "Where it starts.", required=True),
        Column("destination", Kind.TEXT, "Where it ends.", required=True),
        Column(
            "departure_minute",
            Kind.INTEGER,
            "Minute of the cycle at which it leaves; a shift can put it just outside the cycle.",
            required=True,
        ),
        Column(
            "arrival_minute",
            Kind.INTEGER,
            "Minute at which it arrives, which may be past the cycle's end.",
            required=True,
        ),
        Column(
            "shift_minutes",
            Kind.INTEGER,
            "How much later than timetabled it leaves; negative if earlier.",
            required=True,
        ),
        Column("distance", Kind.NUMBER, "Its length.", required=True),
        Column("light_move_row", Kind.INTEGER, "The `source_row` in `light_moves` that offers it; null for a train."),
    ),
)

ASSIGNMENTS = Table(
    "assignments",
    grain="movement and type",
    key=("movement_id", "type_id"),
    columns=(
        Column("movement_id", Kind.INTEGER, "The movement.", required=True),
        Column("type_id", Kind.TEXT, "The type.", required=True),
        Column("active_units", Kind.INTEGER, "Units that work the train.", required=True),
        Column("deadhead_units", Kind.INTEGER, "Units that ride idle; all units of a light move.", required=True),
    ),
)

ROTATIONS = Table(
    "rotations",
    grain="closed sequence of movements that one unit follows",
    key=("rotation_id",),
    columns=(
        Column("rotation_id", Kind.INTEGER, "The rotation's number within the plan.", required=True),
        Column("type_id", Kind.TEXT, "The type of its units.", required=True),
        Column("units", Kind.INTEGER, "Cycles that one lap takes, and so the units that it needs.", required=True),
        Column(
            "consist_rotation_id",
            Kind.INTEGER,
            "Shared by the rotations whose units stay coupled throughout.",
            required=True,
        ),
    ),
)

ROTATION_LEGS = Table(
    "rotation_legs",
    grain="step of a rotation",
    key=("rotation_id", "seq"),
    columns=(
        Column("rotation_id", Kind.INTEGER, "The rotation.", required=True),
        Column("seq", Kind.INTEGER, "Position in the rotation, from 1.", required=True),
        Column("movement_id", Kind.INTEGER, "The movement.", required=True),
        Column(
            "departure_minute", Kind.INTEGER, "Its departure, which keeps rising past the cycle's end.", required=True
        ),
        Column("active", Kind.FLAG, "Whether the unit works the train.", required=True),
        Column("fuel", Kind.FLAG, "Whether the unit is fuelled on arrival.", required=True),
        Column("service", Kind.FLAG, "Whether the unit is serviced on arrival.", required=True),
    ),
)

POSITIONS = Table(
    "positions",
    grain="unit on a movement, in a plan with continuations",
    key=("movement_id", "position"),
    columns=(
        Column("movement_id", Kind.INTEGER, "The movement.", required=True),
        Column("position", Kind.INTEGER, "The unit's place in the train; 1 leads.", required=True),
        Column("type_id", Kind.TEXT, "Its type.", required=True),
        Column("rotation_id", Kind.INTEGER, "The rotation that it follows.", required=True),
        Column("seq", Kind.INTEGER, "The step of that rotation in `rotation_legs`.", required=True),
    ),
)

TRADE_OFF = Table(
    "trade_off",
    grain="efficient pair of fleet size and unit-distance",
    key=("units",),
    columns=(
        Column("units", Kind.INTEGER, "Units in the plan.", required=True),
        Column("unit_distance", Kind.NUMBER, "Least unit-distance found with that many units.", required=True),
        Column("fleet_cost", Kind.NUMBER, "Fleet cost of that assignment.", required=True),
    ),
)

FLEET_PLAN = (MOVEMENTS, ASSIGNMENTS, ROTATIONS, ROTATION_LEGS, POSITIONS, TRADE_OFF)
