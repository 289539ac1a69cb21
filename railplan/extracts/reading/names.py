"""Matches the names that users write to the declared ones."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher

NEAR_SIMILARITY = 0.8
SHORT_NAME_LETTERS = 4
SHORT_NAME_SIMILARITY = 0.75
UNIT_WORDS = re.compile(r"(_(id|no|code|time|minutes|mins?|h|hrs?|hours|km|mi|miles|t|tons|tonnes|hh_mm))+$")


def simplified(name: str) -> str:
    """The name without case, spaces and punctuation: `Train ID` and `train_id` come out the same."""
    return _snake_case(name).replace("_", "")


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name of which this one looks like a misspelling, if there is one."""
    similarity, best = max(((_similarity(name, other), other) for other in known), default=(0.0, ""))
    enough = SHORT_NAME_SIMILARITY if len(best) <= SHORT_NAME_LETTERS else NEAR_SIMILARITY
    return best if similarity >= enough else None


def _similarity(name: str, other: str) -> float:
    letters, other_letters = simplified(name), simplified(other)
    likeness = SequenceMatcher(None, letters, other_letters).ratio()
    shuffled = sorted(letters) == sorted(other_letters)
    other_unit = UNIT_WORDS.sub("", _snake_case(name)) == UNIT_WORDS.sub("", _snake_case(other))
    return max(likeness, NEAR_SIMILARITY) if shuffled or other_unit else likeness


def _snake_case(name: str) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")
