"""The tables in which the warehouse keeps track of its versions and of their inputs."""

from railplan.warehouse.tables.declaration import Column, Kind, Table

PLAN_ID = Column("plan_id", Kind.INTEGER, "The version.", required=True)
SOURCE_ROW = Column("source_row", Kind.INTEGER, "The row in the extract's file.", required=True)
SCENARIO = Column("scenario", Kind.TEXT, "The scenario; `base` is the plan in use.", required=True)
SOURCE = Column("source", Kind.TEXT, "Where the extract was read from.")

VERSIONS = Table(
    "versions",
    grain="published version",
    key=("plan_id",),
    columns=(
        Column("plan_id", Kind.INTEGER, "The version's number, which is never given out again.", required=True),
        SCENARIO,
        Column("is_current", Kind.FLAG, "Whether it is its scenario's current version.", required=True),
        Column("parent_id", Kind.INTEGER, "The scenario's current version when this one was published."),
        Column("published_at", Kind.TIMESTAMP, "When it was published, in UTC.", required=True),
        Column("code_version", Kind.TEXT, "The release of railplan and a hash of its planning code.", required=True),
        SOURCE,
        Column("seconds", Kind.NUMBER, "Time that all its stages took.", required=True),
        Column("content_key", Kind.TEXT, "Hash of all inputs and settings that bear on the plan.", required=True),
        Column("fleet_key", Kind.TEXT, "Hash of those that bear on the fleet plan.", required=True),
        Column("crew_key", Kind.TEXT, "Hash of those that bear on the crews alone.", required=True),
    ),
)

FAILED_RUNS = Table(
    "failed_runs",
    grain="run that published nothing",
    key=(),
    columns=(
        Column("failed_at", Kind.TIMESTAMP, "When it failed, in UTC.", required=True),
        SCENARIO,
        Column("stage", Kind.TEXT, "The stage that failed."),
        Column("exit_status", Kind.INTEGER, "2 for bad input, 3 for no valid plan, otherwise 1.", required=True),
        Column("message", Kind.TEXT, "Why it failed.", required=True),
        SOURCE,
    ),
)

SWEEP_POINTS = Table(
    "sweep_points",
    grain="point of a what-if study",
    key=("study", "seq"),
    columns=(
        Column("study", Kind.TEXT, "The study's name.", required=True),
        Column("seq", Kind.INTEGER, "Position in the study, from 1.", required=True),
        Column("scenario", Kind.TEXT, "The scenario that holds the point's plan.", required=True),
        Column("point", Kind.TEXT, "Each parameter with its value, in a line.", required=True),
        Column("parameters", Kind.LIST, "What the study varies.", required=True),
        Column("parameter_values", Kind.LIST, "Their values at this point, in the same order.", required=True),
        Column("plan_id", Kind.INTEGER, "The point's version; null if it has no plan."),
        Column("failure", Kind.TEXT, "Why it has no plan."),
    ),
)

FILE_FORMAT = Table(
    "file_format",
    grain="warehouse",
    key=(),
    columns=(
        Column("format_version", Kind.INTEGER, "The format of this file.", required=True),
        Column("layout_hash", Kind.TEXT, "Hash of the definitions that its views, marts and comments came from."),
        Column("last_plan_id", Kind.INTEGER, "The highest version number given out so far.", required=True),
    ),
)

LEDGER = (VERSIONS, FAILED_RUNS, SWEEP_POINTS, FILE_FORMAT)

SETTINGS = Table(
    "settings",
    grain="setting",
    key=("setting",),
    columns=(
        Column("setting", Kind.TEXT, "Its name, such as `retiming.window_minutes`.", required=True),
        Column("value", Kind.TEXT, "Its value as JSON, with defaults and overrides applied.", required=True),
    ),
)

CONTENTS = Table(
    "contents",
    grain="input table that has rows",
    key=("table_name",),
    columns=(
        Column("table_name", Kind.TEXT, "The table.", required=True),
        Column("row_count", Kind.INTEGER, "Its rows.", required=True),
        Column("content_hash", Kind.TEXT, "Hash of its cells, whatever the order of its rows.", required=True),
    ),
)
