"""Parses the days on which something runs into day numbers of the cycle, counted from 1."""

import re
from collections.abc import Collection

from railplan.core.clock import DAYS_PER_WEEK
from railplan.extracts.reading.findings import UnreadableError

FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAY_NUMBERS = {
    **{name[:letters]: day for day, name in enumerate(FULL_NAMES, 1) for letters in range(2, len(name) + 1)},
    **{f"{name}s": day for day, name in enumerate(FULL_NAMES, 1)},
    "m": 1,
    "w": 3,
    "weds": 3,
    "f": 5,
}
WEEK = range(1, DAYS_PER_WEEK + 1)
NAMED_SETS = {
    **dict.fromkeys(("daily", "all", "everyday"), WEEK),
    **dict.fromkeys(("weekday", "weekdays"), WEEK[:5]),
    **dict.fromkeys(("weekend", "weekends"), WEEK[5:]),
}
WRITE_DAYS = "Write daily, Mon-Fri, Mo,We, 1111100, or day numbers such as 1 3 5."


def parse_days(text: str, cycle_days: int, among_masks: bool = False) -> list[int]:
    """Weekdays recur in each week of the cycle; day numbers do not.

    `among_masks` says that the column has cells such as 1111100, so that 11 may be 0000011 without its zeros.
    """
    text = text.lower()
    if among_masks and re.fullmatch("[01]{1,6}", text):
        message = "This looks like a pattern such as 0000011 that has lost its leading zeros."
        raise UnreadableError(message, "Format the column as text and write all seven digits, or write Sat Sun.")
    if weekdays := parse_weekdays(text, cycle_days):
        days = [day for day in range(1, cycle_days + 1) if (day - 1) % DAYS_PER_WEEK + 1 in weekdays]
        if not days:
            message = "With cycle_days = 1 only Monday is planned, so this would be dropped."
            raise UnreadableError(message, "Set cycle_days = 7, or write daily.")
        return days
    days = _masked(text) if len(text) == cycle_days > DAYS_PER_WEEK and is_mask(text) else _numbered(text)
    if not days:
        raise UnreadableError("This names no day.", "Give the days, or remove the row.")
    if days[0] < 1 or days[-1] > cycle_days:
        raise UnreadableError(
            f"The cycle has the days 1 to {cycle_days}.", f"Change cycle_days, or the cell. {WRITE_DAYS}"
        )
    return days


def is_mask(text: str) -> bool:
    """Whether the text has one sign for each day, as 1111100 and YYYYYNN do."""
    return len(text) % DAYS_PER_WEEK == 0 and bool(re.fullmatch(r"[01]+|[yn]+|[x._-]+", text.lower()))


def parse_weekdays(text: str, cycle_days: int) -> Collection[int]:
    """The days of the week that the text names; none if it is not about weekdays."""
    text = text.lower()
    if len(text) == DAYS_PER_WEEK:
        if is_mask(text):
            return _masked(text)
        for signs in ("1234567", "mtwtfss"):
            if all(sign in (own, ".", "-", "_", "0") for sign, own in zip(text, signs, strict=True)):
                return [day for day in WEEK if text[day - 1] == signs[day - 1]]
    # In a longer cycle 12 is the twelfth day, so digits cannot be run together there.
    if cycle_days <= DAYS_PER_WEEK and len(text) > 1 and re.fullmatch("1?2?3?4?5?6?7?", text):
        return [int(digit) for digit in text]
    if re.fullmatch("(mo|tu|we|th|fr|sa|su)+", text):
        text = " ".join(re.findall("..", text))
    named = [_named_weekdays(item) for item in _items(text)]
    return {day for days in named for day in days} if all(named) else ()


def _items(text: str) -> list[str]:
    text = re.sub(r" ?(?:[-–—]|\.\.| to | thru | through ) ?", "-", text.replace("every day", "daily"))
    return re.findall(r"[^ ,;/+&|.]+", text.replace(".-", "-").replace(" and ", " "))


def _named_weekdays(item: str) -> Collection[int]:
    ends = item.split("-")
    if len(ends) > 2 or not all(end in WEEKDAY_NUMBERS for end in ends):
        return NAMED_SETS.get(item, ())
    first, last = WEEKDAY_NUMBERS[ends[0]], WEEKDAY_NUMBERS[ends[-1]]
    return [(first - 1 + step) % DAYS_PER_WEEK + 1 for step in range((last - first) % DAYS_PER_WEEK + 1)]


def _masked(text: str) -> list[int]:
    return [day for day, sign in enumerate(text, 1) if sign in "1yx"]


def _numbered(text: str) -> list[int]:
    if is_mask(text) and not _masked(text):
        return []
    days: set[int] = set()
    for item in _items(text):
        match = re.fullmatch(r"([0-9]{1,2})(?:-([0-9]{1,2}))?", item)
        if match is None or int(match[1]) > int(match[2] or match[1]):
            raise UnreadableError("These are not days of the cycle.", WRITE_DAYS)
        days.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return sorted(days)
