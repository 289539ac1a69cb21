"""The input tables that describe the network and its trains."""

from railplan.warehouse.tables.declaration import Column, Kind, Table

STATION = "stations.station_id"
TYPE = "fleet.type_id"
TRAIN = "trains.train_id"

STATIONS = Table(
    "stations",
    grain="station",
    key=("station_id",),
    columns=(
        Column("station_id", Kind.TEXT, "The station's code.", required=True),
        Column("name", Kind.TEXT, "The name to show."),
        Column("latitude", Kind.NUMBER, "Degrees north.", minimum=-90, maximum=90),
        Column("longitude", Kind.NUMBER, "Degrees east.", minimum=-180, maximum=180),
        Column(
            "min_connection_minutes", Kind.MINUTES, "Least stay of a unit between two movements.", default=0, minimum=0
        ),
        Column("fuel", Kind.FLAG, "Whether units can fuel here.", default=False),
        Column("service", Kind.FLAG, "Whether units can be serviced here.", default=False),
        Column("fuel_minutes", Kind.MINUTES, "Least stay for fuelling.", default=0, minimum=0),
        Column(
            "service_minutes",
            Kind.MINUTES,
            "Least stay for a service; it may overlap with fuelling.",
            default=0,
            minimum=0,
        ),
        Column("fuel_price", Kind.NUMBER, "Price of one unit of fuel.", default=0, minimum=0),
        Column("service_cost", Kind.NUMBER, "Cost of servicing one unit.", default=0, minimum=0),
        Column(
            "preferred_types",
            Kind.LIST,
            "If given, all other types are less preferred on trains that start or end here.",
            references=TYPE,
        ),
        Column(
            "less_preferred_types",
            Kind.LIST,
            "Types that are less preferred on trains that start or end here.",
            references=TYPE,
        ),
        Column("prohibited_types", Kind.LIST, "Types that may not start or end a movement here.", references=TYPE),
        Column("can_split", Kind.FLAG, "If false, what arrives together leaves together.", default=True),
        Column(
            "coupling_end",
            Kind.TEXT,
            "`front` or `rear`: the end of a leaving through train at which units may be added or taken off. "
            "Blank: either.",
            choices=("front", "rear"),
        ),
        Column(
            "foreign_railroad",
            Kind.TEXT,
            "The other railroad that this station stands for. No type rides idle both to it and from it.",
        ),
    ),
)

TRAINS = Table(
    "trains",
    grain="train, however many days it runs",
    key=("train_id",),
    columns=(
        Column("train_id", Kind.TEXT, "The train's number or symbol.", required=True),
        Column("origin", Kind.TEXT, "Where it starts.", required=True, references=STATION),
        Column("destination", Kind.TEXT, "Where it ends.", required=True, references=STATION),
        Column("departure", Kind.CLOCK, "Timetabled departure.", required=True),
        Column(
            "duration_minutes",
            Kind.MINUTES,
            "Running time. An extract may give arrival and arrival_day_offset instead.",
            required=True,
            minimum=1,
        ),
        Column(
            "days", Kind.DAYS, "Days on which it departs: daily, weekday names or day numbers from 1. Blank: daily."
        ),
        Column("distance", Kind.NUMBER, "Length of its route.", default=0, minimum=0),
        Column("tonnage", Kind.NUMBER, "Trailing weight.", default=0, minimum=0),
        Column("hp_per_ton", Kind.NUMBER, "Horsepower needed for each ton.", default=0, minimum=0),
        Column(
            "grade_factor", Kind.NUMBER, "Multiplies the units' tonnage rating on this route.", default=1, minimum=0
        ),
        Column("min_units", Kind.INTEGER, "Fewest active units.", default=1, minimum=1),
        Column("max_units", Kind.INTEGER, "Most units, active or not. Blank: assignment.max_units.", minimum=1),
        Column("max_cars", Kind.INTEGER, "Most cars in all its units together.", minimum=1),
        Column("passengers", Kind.NUMBER, "Seats needed.", default=0, minimum=0),
        Column("passengers_first", Kind.NUMBER, "First-class seats needed.", default=0, minimum=0),
        Column("allowed_types", Kind.LIST, "Types that may work it. Blank: all.", references=TYPE),
        Column("preferred_types", Kind.LIST, "If given, all other types are less preferred.", references=TYPE),
        Column("less_preferred_types", Kind.LIST, "Types that work it at a penalty.", references=TYPE),
        Column("prohibited_types", Kind.LIST, "Types that may neither work it nor ride on it.", references=TYPE),
        Column("cab_signal", Kind.FLAG, "Whether every unit on it needs cab signals.", default=False),
        Column(
            "earlier_minutes",
            Kind.MINUTES,
            "How much earlier it may leave. Blank: retiming.window_minutes.",
            minimum=0,
            maximum=720,
        ),
        Column(
            "later_minutes",
            Kind.MINUTES,
            "How much later it may leave. Blank: retiming.window_minutes.",
            minimum=0,
            maximum=720,
        ),
        Column(
            "earliest_arrival",
            Kind.CLOCK,
            "It may not arrive before this time, taken on the day nearest its timetabled arrival.",
        ),
        Column(
            "latest_arrival",
            Kind.CLOCK,
            "It may not arrive after this time, taken on the day nearest its timetabled arrival.",
        ),
        Column(
            "coupling_minutes",
            Kind.MINUTES,
            "Time that units need before it leaves, on top of the connection time.",
            default=0,
            minimum=0,
        ),
        Column(
            "uncoupling_minutes",
            Kind.MINUTES,
            "Time that units need after it arrives, on top of the connection time.",
            default=0,
            minimum=0,
        ),
        Column("route_id", Kind.TEXT, "The code of the line that it runs on."),
        Column("route_name", Kind.TEXT, "The line's name to show."),
        Column("headsign", Kind.TEXT, "The destination that it shows to passengers."),
    ),
)

TRAIN_STOPS = Table(
    "train_stops",
    grain="intermediate stop of a train",
    key=("train_id", "station_id", "arrival_offset_minutes"),
    columns=(
        Column("train_id", Kind.TEXT, "The train.", required=True, references=TRAIN),
        Column("station_id", Kind.TEXT, "Where it stops.", required=True, references=STATION),
        Column(
            "arrival_offset_minutes",
            Kind.MINUTES,
            "Arrival, counted from the train's departure.",
            required=True,
            minimum=0,
        ),
        Column(
            "departure_offset_minutes",
            Kind.MINUTES,
            "Departure, counted from the train's departure.",
            required=True,
            minimum=0,
        ),
    ),
)

RUNNING_TIMES = Table(
    "running_times",
    grain="train and daily span of departure times",
    key=("train_id", "from_time"),
    columns=(
        Column("train_id", Kind.TEXT, "The train.", required=True, references=TRAIN),
        Column("from_time", Kind.CLOCK, "Start of the span, included.", required=True),
        Column("to_time", Kind.CLOCK, "End of the span, excluded.", required=True),
        Column(
            "duration_minutes", Kind.MINUTES, "Running time when it leaves within the span.", required=True, minimum=1
        ),
    ),
)

TRANSFERS = Table(
    "transfers",
    grain="pair of trains between which wagons change",
    key=("from_train", "to_train"),
    columns=(
        Column("from_train", Kind.TEXT, "The train that brings the wagons.", required=True, references=TRAIN),
        Column("to_train", Kind.TEXT, "The train that takes them on.", required=True, references=TRAIN),
        Column("min_minutes", Kind.MINUTES, "Time needed for shunting.", default=0, minimum=0),
        Column("max_minutes", Kind.MINUTES, "Longest wait from arrival to departure.", required=True, minimum=0),
        Column("penalty", Kind.NUMBER, "Cost of each miss. Blank: the transfer must be kept.", minimum=0),
    ),
)

CONTINUATIONS = Table(
    "continuations",
    grain="pair of trains that are one train for their passengers or wagons",
    key=("from_train", "to_train"),
    columns=(
        Column("from_train", Kind.TEXT, "The train that arrives.", required=True, references=TRAIN),
        Column(
            "to_train",
            Kind.TEXT,
            "Each run continues as this train's next run, if that leaves within 24 hours.",
            required=True,
            references=TRAIN,
        ),
        Column("reverses", Kind.FLAG, "Whether the rear of the train leads when it leaves.", default=False),
        Column("min_stop_minutes", Kind.MINUTES, "Shortest stop that re-timing may leave.", default=0, minimum=0),
    ),
)

STATION_CAPACITY = Table(
    "station_capacity",
    grain="station and daily span with a limit",
    key=(),
    columns=(
        Column("station_id", Kind.TEXT, "The station.", required=True, references=STATION),
        Column(
            "max_units",
            Kind.INTEGER,
            "Most units standing there, each counted from its arrival to its departure.",
            minimum=0,
        ),
        Column("from_time", Kind.CLOCK, "Start of the span, included. Blank: midnight.", default=0),
        Column("to_time", Kind.CLOCK, "End of the span, excluded. Blank: midnight.", default=0),
        Column("max_cars", Kind.INTEGER, "Most cars in those units together.", minimum=0),
        Column("max_length_metres", Kind.NUMBER, "Greatest length of those units together.", minimum=0),
        Column("types", Kind.LIST, "The types that the row counts. Blank: all.", references=TYPE),
    ),
)

TIMETABLE_INPUTS = (STATIONS, TRAINS, TRAIN_STOPS, RUNNING_TIMES, TRANSFERS, CONTINUATIONS, STATION_CAPACITY)
