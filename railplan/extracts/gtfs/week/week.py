"""Chooses the week, and reads its runs."""

from dataclasses import dataclass, replace
from datetime import date
from zoneinfo import ZoneInfo

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK
from railplan.core.errors import InputError
from railplan.extracts.gtfs.feed.files import TELL_THE_PUBLISHER, Feed
from railplan.extracts.gtfs.feed.service_days import TO_SUNDAY, Calendar, Merit, candidate_weeks
from railplan.extracts.gtfs.feed.trips import BACKWARD, UNTIMED, read_calls, trip_ends
from railplan.extracts.gtfs.week.duplicates import with_originals
from railplan.extracts.gtfs.week.runs import time_zone, timed_runs
from railplan.extracts.gtfs.wording import some_of
from railplan.extracts.reading.findings import problem
from railplan.extracts.reading.limits import MAX_ROWS, refuse_above

MAX_RUNS = DAYS_PER_WEEK * MAX_ROWS


@dataclass(frozen=True)
class Week:
    """`runs` are to be planned, and `repeats` are their duplicates. `left_out` has a row for each trip and date.

    `passed_over` is the Monday of a week that only its repeats made the busiest, and their count.
    """

    monday: date
    zone: ZoneInfo
    runs: pl.DataFrame
    repeats: pl.DataFrame
    calls: pl.DataFrame
    left_out: pl.DataFrame
    passed_over: tuple[date, int] | None = None


def read_week(feed: Feed, trips: pl.DataFrame, asked: date | None) -> Week:
    """The week that holds the day asked for, or else the busiest."""
    chosen, calendar = trips.filter(pl.col("left_out").is_null()), Calendar.read(feed)
    zone = time_zone(next(iter(chosen["time_zone"].mode().sort()), None))
    merits = candidate_weeks(calendar, dict(chosen.group_by("service_id").agg(pl.sum("starts")).rows()), asked, zone)
    reader = _Reader(feed, trips, calendar, zone)
    week = reader.week(next(iter(merits)))
    busiest = _busiest_without_repeats(reader, merits, week)
    if busiest == week.monday:
        return week
    return replace(reader.week(busiest), passed_over=(week.monday, week.repeats.height))


@dataclass(frozen=True)
class _Reader:
    feed: Feed
    trips: pl.DataFrame
    calendar: Calendar
    zone: ZoneInfo

    def week(self, monday: date) -> Week:
        calls = self.calls([monday])
        dated = self.dated(monday, trip_ends(calls))
        kept, left_out = dated.filter(pl.col("left_out").is_null()), dated.drop_nulls("left_out")
        if kept.is_empty():
            raise _nothing_is_timed(left_out)
        runs, is_original = self.runs(kept, monday), pl.col("run") == pl.col("original")
        calls = calls.join(runs.filter(is_original), "trip_id", "semi", maintain_order="left")
        return Week(monday, self.zone, runs.filter(is_original), runs.filter(~is_original), calls, left_out)

    def calls(self, mondays: list[date]) -> pl.DataFrame:
        services = pl.concat(self.calendar.dates(monday, monday + TO_SUNDAY) for monday in mondays)
        chosen = self.trips.filter(pl.col("left_out").is_null()).join(services, "service_id", "semi")
        return read_calls(self.feed, chosen["trip_id"])

    def dated(self, monday: date, ends: pl.DataFrame) -> pl.DataFrame:
        dated = self.trips.join(self.calendar.dates(monday, monday + TO_SUNDAY), "service_id")
        uncalled = pl.when(pl.col("origin").is_null()).then(pl.lit(UNTIMED))
        return dated.join(ends, "trip_id", "left").with_columns(pl.coalesce("left_out", "fault", uncalled))

    def runs(self, kept: pl.DataFrame, monday: date) -> pl.DataFrame:
        refuse_above(MAX_RUNS, int(kept["starts"].sum()), "runs in the week", str(self.feed.path))
        return with_originals(timed_runs(kept, monday, self.zone))


def _busiest_without_repeats(reader: _Reader, merits: dict[date, Merit], first: Week) -> date:
    """Repeats show only in stop_times.txt, so other weeks are read only if the first one's may have put it ahead."""

    def merit(monday: date, repeats: int) -> Merit:
        return merits[monday]._replace(runs=merits[monday].runs - repeats)

    best = merit(first.monday, first.repeats.height), first.monday
    rivals = [monday for monday in merits if monday != first.monday and merits[monday] > best[0]]
    if not rivals:
        return first.monday
    ends = trip_ends(reader.calls(rivals))
    for monday in rivals:
        if merits[monday] < best[0]:
            break
        kept = reader.dated(monday, ends).filter(pl.col("left_out").is_null())
        if not kept.is_empty():
            runs = reader.runs(kept, monday)
            best = max(best, (merit(monday, runs.height - runs["original"].n_unique()), monday))
    return best[1]


def faulty_trips(left_out: pl.DataFrame) -> str:
    """Names the trips, each with the row of its last call."""
    trips = left_out.select("trip_id", "last_row").unique().sort("last_row", "trip_id", nulls_last=True)
    return some_of(f"trip {trip}" + (f" (stop_times.txt, row {row})" if row else "") for trip, row in trips.rows())


def _nothing_is_timed(left_out: pl.DataFrame) -> InputError:
    message = "No chosen trip has times at two stops."
    if not (backward := left_out.filter(pl.col("left_out") == BACKWARD)).is_empty():
        message = f"No chosen trip is left but {BACKWARD}: {faulty_trips(backward)}."
    return InputError([problem("stop_times.txt", message, TELL_THE_PUBLISHER)])
