"""On which dates each service runs, and which week to import."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from railplan.core.clock import DAYS_PER_WEEK
from railplan.core.errors import InputError
from railplan.extracts.gtfs.feed.files import Feed, typed
from railplan.extracts.reading.findings import problem
from railplan.extracts.reading.parsers.days import FULL_NAMES

WEEK = timedelta(days=DAYS_PER_WEEK)
TO_SUNDAY = timedelta(days=DAYS_PER_WEEK - 1)
LONGEST_SEARCH = timedelta(days=3 * 366)  # feeds that never end say 2099 or 9999


@dataclass(frozen=True)
class Calendar:
    """`weekly` has one row for each service and weekday on which it runs; `exceptions` add and remove dates."""

    weekly: pl.DataFrame
    exceptions: pl.DataFrame

    @classmethod
    def read(cls, feed: Feed) -> "Calendar":
        rows = feed.read("calendar.txt", ("service_id", *FULL_NAMES, "start_date", "end_date"))
        rows = typed(rows, "calendar.txt", "a date such as 20260302", _date("start_date"), _date("end_date"))
        rows = typed(rows, "calendar.txt", "0 or 1", *(_choice(day, "0", "1") for day in FULL_NAMES), required=False)
        weekly = pl.concat(
            rows.filter(name).select("service_id", "start_date", "end_date", weekday=pl.lit(number, pl.Int8))
            for number, name in enumerate(FULL_NAMES, 1)
        )
        rows = feed.read("calendar_dates.txt", ("service_id", "date", "exception_type"))
        rows = typed(rows, "calendar_dates.txt", "a date such as 20260302", _date("date"))
        rows = typed(rows, "calendar_dates.txt", "1 or 2", _choice("exception_type", "2", "1"))
        return cls(weekly, rows.select("service_id", "date", added="exception_type"))

    def of_services(self, service_ids: pl.Series) -> "Calendar":
        is_wanted = pl.col("service_id").is_in(service_ids.implode())
        return Calendar(self.weekly.filter(is_wanted), self.exceptions.filter(is_wanted))

    def dates(self, first: date, last: date) -> pl.DataFrame:
        """Each `service_id` with each `date` from the first to the last on which it runs."""
        start = pl.max_horizontal("start_date", pl.lit(first))
        start += pl.duration(days=(pl.col("weekday") - start.dt.weekday()) % DAYS_PER_WEEK)
        spans = self.weekly.select("service_id", start=start, end=pl.min_horizontal("end_date", pl.lit(last)))
        regular = spans.filter(pl.col("start") <= pl.col("end"))
        regular = regular.select("service_id", date=pl.date_ranges("start", "end", "1w")).explode("date")
        exceptions = self.exceptions.filter(pl.col("date").is_between(first, last))
        regular = regular.join(exceptions.filter(~pl.col("added")), ["service_id", "date"], "anti")
        return pl.concat([regular, exceptions.filter("added").drop("added")]).unique()

    def bounds(self) -> list[date]:
        """The dates on which a service starts, ends or is added, in order."""
        added = self.exceptions.filter("added")["date"]
        return sorted({*self.weekly["start_date"], *self.weekly["end_date"], *added})


class Merit(NamedTuple):
    """What makes one week a better choice than another, the weightiest first."""

    lies_within_feed: bool
    runs: int
    keeps_its_clock: bool
    earliness: int


def candidate_weeks(
    calendar: Calendar, runs_of_service: Mapping[str, int], asked: date | None, zone: ZoneInfo
) -> dict[date, Merit]:
    """The Monday of the week asked for, or else of each week with runs, the best first."""
    calendar = calendar.of_services(pl.Series(list(runs_of_service), dtype=pl.String))
    bounds = calendar.bounds()
    if not bounds:
        raise _never_runs()
    first, last = bounds[0], bounds[-1]
    if asked is not None:
        monday = asked - timedelta(days=asked.weekday())
        if monday > min(last, date.max - WEEK) or calendar.dates(monday, monday + TO_SUNDAY).is_empty():
            message = f"No chosen trip runs in the week from {monday}. The feed covers {first} to {last}."
            remedy = "Give a date in that range, or leave the option out to get the busiest week."
            raise InputError([problem("--week", message, remedy, value=str(asked))])
        return {monday: Merit(True, 0, True, 0)}
    latest_start = max(calendar.weekly["start_date"], default=first)
    dates = calendar.dates(first, latest_start + min(last - latest_start, LONGEST_SEARCH))
    runs = pl.col("service_id").replace_strict(runs_of_service, return_dtype=pl.Int64).sum()
    weeks: dict[date, int] = dict(dates.group_by(pl.col("date").dt.truncate("1w")).agg(runs).rows())
    if not weeks:
        raise _never_runs()
    merits = {
        monday: Merit(
            first <= monday <= last - TO_SUNDAY, count, not has_clock_change(monday, zone), -monday.toordinal()
        )
        for monday, count in weeks.items()
    }
    return dict(sorted(merits.items(), key=lambda week: week[1], reverse=True))


def has_clock_change(monday: date, zone: ZoneInfo) -> bool:
    return zone.utcoffset(datetime.combine(monday, time())) != zone.utcoffset(datetime.combine(monday + WEEK, time()))


def _never_runs() -> InputError:
    message = "No chosen trip runs on any date."
    return InputError([problem("calendar.txt", message, "Check that the service_id in trips.txt is in the calendar.")])


def _date(column: str) -> pl.Expr:
    return pl.col(column).str.replace_all("-", "").str.to_date("%Y%m%d", strict=False)


def _choice(column: str, no: str, yes: str) -> pl.Expr:
    return pl.col(column).replace_strict({no: False, yes: True}, default=None, return_dtype=pl.Boolean)
