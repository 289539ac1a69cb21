"""The limits of 49 U.S.C. 21103 on train employees. docs/crews.md says how each is read."""

from datetime import date, timedelta

from railplan.core.clock import MINUTES_PER_DAY, MINUTES_PER_HOUR

MAX_DUTY_MINUTES = 12 * MINUTES_PER_HOUR
MAX_TOUR_SPAN_MINUTES = 24 * MINUTES_PER_HOUR
REST_MINUTES = 10 * MINUTES_PER_HOUR
MAX_MONTH_MINUTES = 276 * MINUTES_PER_HOUR
DAYS_BEFORE_TIME_OFF = 6
LAST_WORKING_DAY = 7
UNDATED_MONTH_DAYS = 30


def time_off_minutes(consecutive_days: int) -> int:
    """The time off at home that is owed after starting duty on six or more days in a row."""
    return (48 if consecutive_days == DAYS_BEFORE_TIME_OFF else 72) * MINUTES_PER_HOUR


def month_of(start_date: date | None, minute: int) -> int:
    """The month of a minute, counted from 0; the time before the plan starts belongs to its first month."""
    days = max(0, minute // MINUTES_PER_DAY)
    if start_date is None:
        return days // UNDATED_MONTH_DAYS
    day = start_date + timedelta(days=days)
    return (day.year - start_date.year) * 12 + day.month - start_date.month


def month_start_minute(start_date: date | None, month: int) -> int:
    """When a later month than the first starts."""
    if start_date is None:
        return month * UNDATED_MONTH_DAYS * MINUTES_PER_DAY
    years, months = divmod(start_date.month - 1 + month, 12)
    return (date(start_date.year + years, months + 1, 1) - start_date).days * MINUTES_PER_DAY
