"""Parses numbers and flags."""

import re
from collections.abc import Iterable

from railplan.extracts.reading.findings import UnreadableError

LARGEST_NUMBER = 1e15
DECIMAL_MARKS = {"point": ".", "comma": ","}
PLAIN_SIGNS = str.maketrans("０１２３４５６７８９．，－−", "0123456789.,--")
FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "x", "✓", "✔", "wahr", "vrai", "ja", "oui"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "faux", "nein", "non"), False),
}


def _notation(decimal: str, thousands: str) -> re.Pattern[str]:
    groups = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"[+-]?(?=[{decimal}]?\d)(?:{groups}|\d*)(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?", re.ASCII)


NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}


def number_readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark with which it makes sense."""
    text = text.translate(PLAIN_SIGNS)
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, notation in NOTATIONS.items()
        if notation.fullmatch(text)
    }


def is_ambiguous(text: str) -> bool:
    return not text.isdigit() and len(set(number_readings(text).values())) > 1


def decimal_mark_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these numbers prove to be in use."""
    readings = (number_readings(text) for text in texts if not text.isdigit())
    return {mark for reading in readings if len(reading) == 1 for mark in reading}


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """A number with either decimal mark. `decimal_mark` settles one that can be read both ways, such as 1,234."""
    readings = number_readings(text)
    if not readings:
        raise UnreadableError("This is not a number.", "Write digits without a unit, such as 1250 or 0.8.")
    if decimal_mark is None and is_ambiguous(text):
        message = f"This may mean {min(readings.values()):g} or {max(readings.values()):g}."
        raise UnreadableError(message, 'Set reading.decimal_mark to "point" or "comma" in plan.toml.')
    number = readings.get(decimal_mark or ".", next(iter(readings.values())))
    if abs(number) >= LARGEST_NUMBER:
        raise UnreadableError("This number is too large.", "Correct it; a blank cell means no limit.")
    return number


def is_whole(number: float) -> bool:
    return abs(number - round(number)) <= 1e-6  # a spreadsheet's formulas leave such crumbs


def parse_whole_number(text: str, decimal_mark: str | None = None) -> int:
    number = parse_number(text, decimal_mark)
    if not is_whole(number):
        raise UnreadableError("This is not a whole number.", "Round it.")
    return round(number)


def parse_flag(text: str) -> bool:
    if text.casefold() not in FLAGS:
        raise UnreadableError("This is neither yes nor no.", "Write true, false, yes, no, Y, N, 1, 0 or x.")
    return FLAGS[text.casefold()]
