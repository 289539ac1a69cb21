"""The other ways to give a train's times: an arrival in place of a duration, and departures past 24:00."""

import polars as pl

from railplan.core.clock import MINUTES_PER_DAY, clock_text
from railplan.core.cycle import Cycle
from railplan.extracts.reading.findings import Origin, ReadingFindings
from railplan.warehouse.tables.declaration import Column, Kind

ARRIVAL = Column("arrival", Kind.CLOCK, "Timetabled arrival, in place of duration_minutes.")
ARRIVAL_DAY_OFFSET = Column(
    "arrival_day_offset", Kind.INTEGER, "Midnights between departure and arrival. Blank: the first such arrival time."
)
DATE = Column("date", Kind.TIMESTAMP, "The day of departure, in a table with one row for each run.")
OTHER_TRAIN_COLUMNS = (ARRIVAL, ARRIVAL_DAY_OFFSET, DATE)


def fill_durations(trains: pl.DataFrame, origin: Origin, findings: ReadingFindings) -> pl.DataFrame:
    """Work out `duration_minutes` from the arrival. Where both are given, they must agree."""
    arrival, offset, given = pl.col("arrival"), pl.col("arrival_day_offset"), pl.col("duration_minutes")
    # 25:10 with an offset of 1 says the same thing twice.
    arrives = pl.max_horizontal(arrival, arrival % MINUTES_PER_DAY + offset * MINUTES_PER_DAY)
    elapsed = arrives - pl.col("departure")
    day_is_open = offset.is_null() & (arrival < MINUTES_PER_DAY)
    timed = trains.with_columns(
        running=pl.when(day_is_open).then(elapsed % MINUTES_PER_DAY).otherwise(elapsed),
        overnight=day_is_open & (elapsed < 0) & given.is_null(),
    )
    running = pl.col("running")
    faults = {
        ("The train does not arrive after it departs.", "Correct the time, or set arrival_day_offset."): (
            (running <= 0) & given.is_null()
        ),
        ("The arrival does not agree with duration_minutes.", "Correct one of them, or leave one blank."): (
            pl.when(day_is_open).then(given % MINUTES_PER_DAY).otherwise(given) != running
        ),
    }
    for (message, remedy), is_fault in faults.items():
        for row, minute in timed.filter(is_fault).select("source_row", "arrival").rows():
            findings.add(origin.problem(message, remedy, row, "arrival", clock_text(minute)))
    overnight = timed.filter("overnight")["source_row"]
    if "arrival_day_offset" not in origin.headers and not overnight.is_empty():
        message = (
            f"Arrivals earlier than the departure are on the next day: {len(overnight)}, first row {overnight[0]}."
        )
        findings.warn(origin.file, message)
    return timed.with_columns(given.fill_null(pl.when(running > 0).then(running))).drop("running", "overnight")


def days_moved(frame: pl.DataFrame, later_days: pl.Series, cycle_days: int) -> pl.DataFrame:
    """The frame with each row's `days` so many days later in the cycle."""
    if not (later_days > 0).any():
        return frame
    moved = day_of_cycle(pl.col("days") - 1 + later_days.fill_null(0), cycle_days)
    return frame.with_columns(moved.list.sort())


def day_of_cycle(days_since_start: pl.Expr, cycle_days: int) -> pl.Expr:
    """The day's number in the cycle, from 1."""
    return Cycle.of_days(cycle_days).position(days_since_start * MINUTES_PER_DAY) // MINUTES_PER_DAY + 1
