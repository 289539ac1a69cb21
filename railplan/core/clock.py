"""Clock arithmetic. Minute 0 is 00:00 on day 1 of the cycle, a Monday."""

MINUTES_PER_HOUR = 60
MINUTES_PER_DAY = 1440
DAYS_PER_WEEK = 7
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def cycle_minute(day: int, minute_of_day: int) -> int:
    """The minute of the cycle for a time of day on a day counted from 1."""
    return (day - 1) * MINUTES_PER_DAY + minute_of_day


def clock_text(minute: int) -> str:
    """The time of day as HH:MM."""
    hours, minutes = divmod(minute % MINUTES_PER_DAY, MINUTES_PER_HOUR)
    return f"{hours:02d}:{minutes:02d}"


def in_daily_span(minute: int, from_minute: int, to_minute: int) -> bool:
    """Whether a minute lies in a span that recurs daily.

    The span includes its start, excludes its end and may cross midnight. Equal ends mean all day.
    """
    length = (to_minute - from_minute) % MINUTES_PER_DAY or MINUTES_PER_DAY
    return (minute - from_minute) % MINUTES_PER_DAY < length
