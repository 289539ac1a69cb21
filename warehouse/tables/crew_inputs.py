"""The input tables that describe crews and their rules."""

from railplan.warehouse.tables.declaration import Column, Kind, Table

STATION = "stations.station_id"
TRAIN = "trains.train_id"

CREW_DISTRICTS = Table(
    "crew_districts",
    grain="pair of terminals in a crew district",
    key=("district_id", "station_a", "station_b"),
    columns=(
        Column("district_id", Kind.TEXT, "The district.", required=True),
        Column("station_a", Kind.TEXT, "One terminal.", required=True, references=STATION),
        Column("station_b", Kind.TEXT, "The other terminal.", required=True, references=STATION),
        Column("taxi_minutes", Kind.MINUTES, "Time by road between the two.", required=True, minimum=1, maximum=1440),
    ),
)

CREW_POOLS = Table(
    "crew_pools",
    grain="pool of crews with the same home and rules",
    key=("pool_id",),
    columns=(
        Column("pool_id", Kind.TEXT, "The pool.", required=True),
        Column(
            "district_id",
            Kind.TEXT,
            "The district in which it works.",
            required=True,
            references="crew_districts.district_id",
        ),
        Column("home_station", Kind.TEXT, "Its home terminal.", required=True, references=STATION),
        Column("fifo", Kind.FLAG, "Whether rested crews are called first in, first out.", default=True),
        Column("wage_per_hour", Kind.NUMBER, "Pay for working a train.", default=0, minimum=0),
        Column("deadhead_cost_per_hour", Kind.NUMBER, "Cost of a taxi ride.", default=0, minimum=0),
        Column("detention_cost_per_hour", Kind.NUMBER, "Pay for being held away from home.", default=0, minimum=0),
        Column(
            "detention_after_minutes",
            Kind.MINUTES,
            "Time away from home after which detention is paid. Blank: never.",
            minimum=0,
        ),
        Column("max_duty_minutes", Kind.MINUTES, "Longest tour of duty.", default=720, minimum=1),
        Column("home_rest_minutes", Kind.MINUTES, "Rest at home.", default=600, minimum=0),
        Column(
            "home_rest_after_long_duty_minutes",
            Kind.MINUTES,
            "Rest at home after a long tour. Blank: as after any other.",
            minimum=0,
        ),
        Column("long_duty_minutes", Kind.MINUTES, "A tour longer than this is long. Blank: none is.", minimum=0),
        Column("away_rest_minutes", Kind.MINUTES, "Rest away from home.", default=600, minimum=0),
        Column(
            "guarantee_per_month",
            Kind.NUMBER,
            "Least pay of each crew for 30 days, whether it works or not.",
            default=0,
            minimum=0,
        ),
    ),
)

CREWS = Table(
    "crews",
    grain="crew, as it stands when the plan starts",
    key=("crew_id",),
    columns=(
        Column("crew_id", Kind.TEXT, "The crew.", required=True),
        Column("pool_id", Kind.TEXT, "Its pool.", required=True, references="crew_pools.pool_id"),
        Column("station_id", Kind.TEXT, "Where it was last released.", required=True, references=STATION),
        Column(
            "released_minute",
            Kind.INTEGER,
            "When it was last released; negative if before the plan starts.",
            required=True,
            minimum=-10_000_000,
            maximum=1_000_000,
        ),
        Column("last_duty_minutes", Kind.MINUTES, "Length of its last tour of duty.", default=0, minimum=0),
        Column(
            "consecutive_days",
            Kind.INTEGER,
            "Its tours in a row, each begun within 24 hours of the last release, up to and including its last tour.",
            default=0,
            minimum=0,
        ),
        Column(
            "month_duty_minutes",
            Kind.MINUTES,
            "Duty and taxi rides so far in the month in which the plan starts.",
            default=0,
            minimum=0,
        ),
    ),
)

TRAIN_POOLS = Table(
    "train_pools",
    grain="train and pool for which it is reserved",
    key=("train_id", "pool_id"),
    columns=(
        Column("train_id", Kind.TEXT, "The train.", required=True, references=TRAIN),
        Column(
            "pool_id",
            Kind.TEXT,
            "In this pool's district, only the listed pools may work the train.",
            required=True,
            references="crew_pools.pool_id",
        ),
    ),
)

CREW_INPUTS = (CREW_DISTRICTS, CREW_POOLS, CREWS, TRAIN_POOLS)
