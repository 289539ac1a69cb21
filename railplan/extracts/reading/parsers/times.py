"""Parses times of day and durations into minutes. Seconds become fractions, which the caller rounds."""

import re

from railplan.core.clock import DAYS_PER_WEEK, MINUTES_PER_DAY, MINUTES_PER_HOUR
from railplan.extracts.reading.findings import UnreadableError
from railplan.extracts.reading.parsers.numbers import is_whole, number_readings, parse_number

SECONDS = r"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
HALF_DAY = r" ?(?:(?P<half>[ap])\.?(?: ?m\.?)?|h|hrs|uhr)?"
CLOCK_FORMS = (
    re.compile(rf"(?P<hours>\d{{1,3}}) ?[:h] ?(?P<minutes>[0-5]\d){SECONDS}{HALF_DAY}", re.ASCII),
    re.compile(rf"(?!0\.)(?P<hours>\d\d?)\.?(?P<minutes>[0-5]\d){HALF_DAY}", re.ASCII),
    re.compile(r"(?P<hours>\d\d?) ?(?P<half>[ap])\.? ?m\.?", re.ASCII),
)
DURATION_FORMS = (
    re.compile(rf"(?:(?P<days>\d{{1,3}}) days?,? )?(?P<hours>\d{{1,4}}):(?P<minutes>[0-5]\d){SECONDS}", re.ASCII),
    re.compile(r"(?:pt)?(?P<hours>\d{1,4}) ?(?:h|hrs?|hours?)(?: ?(?P<minutes>[0-5]?\d) ?(?:m|mins?)?)?", re.ASCII),
    re.compile(r"(?:pt)?(?P<minutes>\d{1,6}) ?(?:m|mins?|minutes?)", re.ASCII),
)
WRITE_A_TIME = "Write it as 06:05, 0605 or 6:05 PM."


def parse_clock(text: str) -> float:
    """Minutes after midnight; 25:10 is 01:10 on the next day, so 1510."""
    parts = _match(CLOCK_FORMS, text)
    if parts is None:
        raise UnreadableError("This is not a time of day.", WRITE_A_TIME)
    minutes = _minutes(parts)
    if "half" in parts:
        if int(parts["hours"]) > 12 or (int(parts["hours"]) == 0 and parts["half"] == "p"):
            raise UnreadableError("With AM or PM, the hour is 1 to 12.", WRITE_A_TIME)
        noon = MINUTES_PER_DAY // 2
        return minutes % noon + noon * (parts["half"] == "p")
    if minutes >= DAYS_PER_WEEK * MINUTES_PER_DAY:
        raise UnreadableError("This time is a week or more after midnight.", WRITE_A_TIME)
    return minutes


def parse_stored_clock(text: str, among_packed_times: bool) -> float:
    """A time that a spreadsheet holds as a plain number: 605 for 0605, or a fraction of a day."""
    if text.isdigit():
        return parse_clock(text.zfill(4) if among_packed_times else text)
    minutes = float(text) * MINUTES_PER_DAY
    # 6.05 and 0.3 were more likely typed as hours and minutes.
    is_day_fraction = len(text.partition(".")[2]) > 2 or float(text) in (0.25, 0.5, 0.75)
    if not (is_day_fraction and 0 <= minutes < 2 * MINUTES_PER_DAY):
        raise UnreadableError("This number is not clearly a time of day.", WRITE_A_TIME)
    return round(minutes * 60) / 60


def parse_duration(text: str, decimal_mark: str | None = None) -> float:
    """Minutes, given as such or as hours and minutes."""
    if parts := _match(DURATION_FORMS, text):
        return _minutes(parts)
    if not number_readings(text):
        raise UnreadableError("This is not a duration.", "Write whole minutes such as 95, or H:MM such as 1:35.")
    minutes = parse_number(text, decimal_mark)
    if not is_whole(minutes):  # 1.5 may well be meant as hours
        raise UnreadableError("These are not whole minutes.", "Write minutes such as 95, or H:MM such as 1:35.")
    return round(minutes)


def _match(forms: tuple[re.Pattern[str], ...], text: str) -> dict[str, str] | None:
    for form in forms:
        if match := form.fullmatch(text.lower()):
            return {name: part for name, part in match.groupdict().items() if part is not None}
    return None


def _minutes(parts: dict[str, str]) -> float:
    days, hours, minutes = (int(parts.get(unit, 0)) for unit in ("days", "hours", "minutes"))
    seconds = round(float(parts.get("seconds", "0").replace(",", ".")))
    return days * MINUTES_PER_DAY + hours * MINUTES_PER_HOUR + minutes + seconds / 60
