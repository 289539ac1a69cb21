"""The input tables that describe the units and how they may move."""

from railplan.warehouse.tables.declaration import Column, Kind, Table

STATION = "stations.station_id"
TYPE = "fleet.type_id"
TRAIN = "trains.train_id"

FLEET = Table(
    "fleet",
    grain="type of locomotive or multiple unit",
    key=("type_id",),
    columns=(
        Column("type_id", Kind.TEXT, "The type's name.", required=True),
        Column("count", Kind.INTEGER, "Units owned. Blank: no limit.", minimum=0),
        Column("horsepower", Kind.NUMBER, "Power of one unit.", default=0, minimum=0),
        Column("tonnage_rating", Kind.NUMBER, "Weight that one unit can pull.", default=0, minimum=0),
        Column("axles", Kind.INTEGER, "Powered axles of one unit.", default=0, minimum=0),
        Column("cars", Kind.INTEGER, "Cars in one unit.", default=0, minimum=0),
        Column("seats", Kind.NUMBER, "Seats in one unit, apart from first class.", default=0, minimum=0),
        Column("seats_first", Kind.NUMBER, "First-class seats in one unit.", default=0, minimum=0),
        Column("cab_signal", Kind.FLAG, "Whether it has cab signals.", default=False),
        Column("ownership_cost_per_week", Kind.NUMBER, "Cost of having one unit in the plan.", default=0, minimum=0),
        Column("active_cost_per_hour", Kind.NUMBER, "Cost of one unit while it works a train.", default=0, minimum=0),
        Column(
            "deadhead_cost_per_hour",
            Kind.NUMBER,
            "Cost of one unit while it rides idle or moves light.",
            default=0,
            minimum=0,
        ),
        Column("cost_per_distance", Kind.NUMBER, "Cost of moving one unit, active or not.", default=0, minimum=0),
        Column("fuel_range", Kind.NUMBER, "Longest distance between fuel stops. Blank: no limit.", minimum=0),
        Column("service_range", Kind.NUMBER, "Longest distance between services. Blank: no limit.", minimum=0),
        Column("fuel_per_distance", Kind.NUMBER, "Fuel that one unit uses.", default=0, minimum=0),
        Column("length_metres", Kind.NUMBER, "Length of one unit.", default=0, minimum=0),
        Column(
            "home_depots", Kind.LIST, "Stations at which its units spend the night. Blank: any.", references=STATION
        ),
    ),
)

CONSISTS = Table(
    "consists",
    grain="consist and type in it",
    key=("consist_id", "type_id"),
    columns=(
        Column("consist_id", Kind.TEXT, "A group of units that may work a train together.", required=True),
        Column("type_id", Kind.TEXT, "A type in it.", required=True, references=TYPE),
        Column("units", Kind.INTEGER, "Units of that type.", required=True, minimum=1),
    ),
)

LIGHT_MOVES = Table(
    "light_moves",
    grain="way in which units may move without a train",
    key=(),
    columns=(
        Column("origin", Kind.TEXT, "Where it starts.", required=True, references=STATION),
        Column("destination", Kind.TEXT, "Where it ends.", required=True, references=STATION),
        Column("duration_minutes", Kind.MINUTES, "Running time.", required=True, minimum=1),
        Column("departure", Kind.CLOCK, "When it leaves. Blank: at any time."),
        Column("days", Kind.DAYS, "Days on which a move with a departure time is offered. Blank: daily."),
        Column("distance", Kind.NUMBER, "Its length.", default=0, minimum=0),
        Column(
            "fixed_cost", Kind.NUMBER, "Cost of making the move, however many units take part.", default=0, minimum=0
        ),
        Column("cost_per_unit", Kind.NUMBER, "Cost of each unit in it.", default=0, minimum=0),
        Column("max_units", Kind.INTEGER, "Most units in it. Blank: assignment.max_units.", minimum=1),
        Column("allowed_types", Kind.LIST, "Types that may make it. Blank: all.", references=TYPE),
    ),
)

CURRENT_PLAN = Table(
    "current_plan",
    grain="train, set of days and type in a plan to stay close to",
    key=(),
    columns=(
        Column("train_id", Kind.TEXT, "The train.", required=True, references=TRAIN),
        Column("days", Kind.DAYS, "The days that the row is about. Blank: daily."),
        Column("type_id", Kind.TEXT, "A type that works it now.", required=True, references=TYPE),
        Column("active_units", Kind.INTEGER, "Active units of that type.", required=True, minimum=1),
    ),
)

FLEET_INPUTS = (FLEET, CONSISTS, LIGHT_MOVES, CURRENT_PLAN)
