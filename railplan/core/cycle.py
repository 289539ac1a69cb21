"""The one place that knows that time repeats."""

from dataclasses import dataclass
from typing import Any, TypeVar

from railplan.core.clock import MINUTES_PER_DAY

Minutes = TypeVar("Minutes", bound=Any)
"""A whole number of minutes, or an array or column of them."""


def position_in(cycle_minutes: int, minute: Minutes) -> Minutes:
    """`Cycle.position` as a plain function, which Numba can compile."""
    position: Minutes = minute % cycle_minutes
    return position


@dataclass(frozen=True, slots=True)
class Cycle:
    """A timetable's period. Whatever happens at a minute also happens a whole number of cycles before and after."""

    minutes: int

    @classmethod
    def of_days(cls, days: int) -> "Cycle":
        return cls(days * MINUTES_PER_DAY)

    @property
    def midnights(self) -> range:
        return range(0, self.minutes, MINUTES_PER_DAY)

    def position(self, minute: Minutes) -> Minutes:
        """Where in the cycle a minute falls."""
        position: Minutes = minute % self.minutes
        return position

    def wait(self, start: Minutes, event: Any) -> Minutes:
        """How long it is from `start` until the event next happens, as from an arrival to a departure."""
        wait: Minutes = (event - start) % self.minutes
        return wait

    def apart(self, one: Minutes, other: Any) -> Minutes:
        """The shorter of the waits from each event to the other."""
        half = self.minutes // 2
        apart: Minutes = abs(self.wait(other, one + half) - half)
        return apart

    def laps(self, start: Any, end: Minutes) -> Minutes:
        """How often the cycle ends after `start`, up to and including `end`."""
        laps: Minutes = end // self.minutes - start // self.minutes
        return laps

    def occurrences(self, event: int, until: int) -> range:
        """The minutes from 0 to before `until` at which the event happens."""
        return range(self.position(event), until, self.minutes)
