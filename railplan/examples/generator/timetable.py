"""Draws of days and times that the kinds of extract share."""

from random import Random

from railplan.core.clock import DAYS_PER_WEEK, MINUTES_PER_HOUR, WEEKDAYS, clock_text


def some_days(count: int, random: Random) -> str:
    """Weekdays are taken before the weekend."""
    if count == DAYS_PER_WEEK:
        return "daily"
    days = random.sample(range(max(5, count)), count)
    return " ".join(WEEKDAYS[day] for day in sorted(days))


def any_time(random: Random) -> int:
    """A minute of the day on a five-minute grid."""
    return 5 * random.randrange(288)


def time_around(hour: float, spread_hours: float, random: Random) -> str:
    return clock_text(round(random.gauss(hour, spread_hours) * MINUTES_PER_HOUR))


def running_minutes(distance: float, speed_per_hour: float) -> int:
    return round(distance / speed_per_hour * MINUTES_PER_HOUR)
