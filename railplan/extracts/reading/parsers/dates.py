"""Parses dates and timestamps."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from railplan.extracts.reading.findings import UnreadableError
from railplan.extracts.reading.parsers.times import parse_clock

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
YEARS = range(1971, 2200)  # earlier ones are the dates that programs put in front of a bare time
DATE = r"(?P<date>\d{8}|\d{1,4}[-/. ]+(?:\d\d?|[a-z]{3,9})[-/. ]+\d{1,4}|[a-z]{3,9} \d\d?,? \d{4})"
TIMESTAMP = re.compile(rf"{DATE}(?:(?:t|,? )(?P<clock>.+?) ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?)?", re.ASCII)
WRITE_A_DATE = "Write it as 2026-03-02 or 2026-03-02 06:05."


def has_date(text: str) -> bool:
    return TIMESTAMP.fullmatch(text.lower()) is not None


def has_clock(text: str) -> bool:
    match = TIMESTAMP.fullmatch(text.lower())
    return match is None or match["clock"] is not None


def date_order_shown(texts: Iterable[str]) -> str | None:
    """The order of day and month, if these dates prove one."""
    readings = (_date_readings(match["date"]) for text in texts if (match := TIMESTAMP.fullmatch(text.lower())))
    orders = {order for reading in readings if len(reading) == 1 for order in reading}
    return orders.pop() if len(orders) == 1 else None


def parse_timestamp(text: str, date_order: str | None = None) -> datetime:
    """A date, with or without a time, to the nearest minute. It has a time zone if the text has a UTC offset."""
    match = TIMESTAMP.fullmatch(text.lower())
    readings = _date_readings(match["date"]) if match else {}
    if match is None or not readings or (date_order is not None and date_order not in readings):
        raise UnreadableError(f"This is not a {date_order + ' ' if date_order else ''}date.", WRITE_A_DATE)
    if date_order is None and len(set(readings.values())) > 1:
        message = f"This may mean {' or '.join(f'{day:%d %B %Y}' for day in readings.values())}."
        raise UnreadableError(message, 'Set reading.date_order to "day-first" or "month-first" in plan.toml.')
    midnight = readings[date_order or next(iter(readings))]
    moment = midnight + timedelta(minutes=int(parse_clock(match["clock"] or "00:00") + 0.5))
    if match["offset"] in (None, "z", "utc"):
        return moment.replace(tzinfo=UTC if match["offset"] else None)
    try:
        return datetime.fromisoformat(moment.isoformat() + match["offset"])
    except ValueError:
        raise UnreadableError("This is not a UTC offset.", WRITE_A_DATE) from None


def _date_readings(text: str) -> dict[str, datetime]:
    parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\w+", text)
    first, second, third = parts
    day_first, month_first = (third, second, first), (third, first, second)
    if len(first) == 4 and first.isdigit():
        day_first = month_first = (first, second, third)
    elif first.isalpha():
        day_first = month_first
    elif second.isalpha() or "." in text:
        month_first = day_first
    dates = {"day-first": _date(*day_first), "month-first": _date(*month_first)}
    return {order: day for order, day in dates.items() if day is not None}


def _date(year: str, month: str, day: str) -> datetime | None:
    try:
        month_number = int(month) if month.isdigit() else MONTHS.index(month[:3]) + 1
        found = datetime(int(year) + 2000 * (len(year) == 2), month_number, int(day))
    except ValueError:
        return None
    return found if found.year in YEARS else None
