"""The limits of 49 U.S.C. 21103 on train employees, each stated once. docs/crews.md says how each is read."""

from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from railplan.core.clock import MINUTES_PER_DAY, MINUTES_PER_HOUR

MAX_DUTY_MINUTES = 12 * MINUTES_PER_HOUR
MAX_TOUR_SPAN_MINUTES = 24 * MINUTES_PER_HOUR
REST_MINUTES = 10 * MINUTES_PER_HOUR
MAX_MONTH_MINUTES = 276 * MINUTES_PER_HOUR
MAX_MONTH_LIMBO_MINUTES = 30 * MINUTES_PER_HOUR
DAY_OFF_MINUTES = 24 * MINUTES_PER_HOUR
DAYS_BEFORE_TIME_OFF = 6
LAST_WORKING_DAY = 7
UNDATED_MONTH_DAYS = 30


class MonthTotals(NamedTuple):
    """What counts against a crew in the last month in which it worked. Months are numbered from 0.

    Limbo is the time spent waiting for or riding in a taxi past a tour's twelfth hour. It is part of the service too.
    """

    month: int = 0
    service_minutes: int = 0
    limbo_minutes: int = 0


def rest_minutes(duty_minutes: int, consecutive_days: int, at_home: bool) -> int:
    """Ten hours and whatever the tour ran past twelve; at home, 48 hours after six days in a row and 72 after more."""
    rest = REST_MINUTES + duty_minutes - MAX_DUTY_MINUTES if duty_minutes > MAX_DUTY_MINUTES else REST_MINUTES
    if not at_home or consecutive_days < DAYS_BEFORE_TIME_OFF:
        return rest
    return max(rest, (48 if consecutive_days == DAYS_BEFORE_TIME_OFF else 72) * MINUTES_PER_HOUR)


def days_with_new_tour(consecutive_days: int, off_minutes: int, at_home: bool) -> int:
    """A tour that starts within 24 hours of a release is one more day. From the sixth, only time off at home helps."""
    is_broken = at_home if consecutive_days >= DAYS_BEFORE_TIME_OFF else off_minutes >= DAY_OFF_MINUTES
    return 1 if is_broken else consecutive_days + 1


def may_work_train(consecutive_days: int, tour_span_minutes: int) -> bool:
    return consecutive_days <= LAST_WORKING_DAY and tour_span_minutes <= MAX_TOUR_SPAN_MINUTES


def with_service(
    totals: MonthTotals, start_date: date | None, start_minute: int, end_minute: int, limbo_minutes: int = 0
) -> MonthTotals | None:
    """The totals after a span of service that ends with so much limbo, or None if it passes a cap in any month."""
    month, service, limbo = totals
    if start_minute >= month_end_minute(start_date, month):
        month, service, limbo = month_of(start_date, start_minute), 0, 0
    limbo_start = end_minute - limbo_minutes
    while True:
        until = min(end_minute, month_end_minute(start_date, month))
        service += until - start_minute
        limbo += max(0, until - max(start_minute, limbo_start))
        if service > MAX_MONTH_MINUTES or limbo > MAX_MONTH_LIMBO_MINUTES:
            return None
        if until == end_minute:
            return MonthTotals(month, service, limbo)
        month, start_minute, service, limbo = month + 1, until, 0, 0


def month_of(start_date: date | None, minute: int) -> int:
    """The month of a minute, counted from 0; the time before the plan starts belongs to its first month."""
    days = max(0, minute // MINUTES_PER_DAY)
    if start_date is None:
        return days // UNDATED_MONTH_DAYS
    day = start_date + timedelta(days=days)
    return (day.year - start_date.year) * 12 + day.month - start_date.month


@cache
def month_end_minute(start_date: date | None, month: int) -> int:
    """The first minute of the month after this one."""
    if start_date is None:
        return (month + 1) * UNDATED_MONTH_DAYS * MINUTES_PER_DAY
    years, months = divmod(start_date.month + month, 12)
    return (date(start_date.year + years, months + 1, 1) - start_date).days * MINUTES_PER_DAY
