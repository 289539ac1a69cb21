"""The time budget that the optimising stages share."""

import math
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Deadline:
    """A moment by which to be done. It is on the wall clock, so that it holds in other processes too."""

    epoch_seconds: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        """The deadline so many seconds from now; None means no limit."""
        return cls() if seconds is None else cls(time.time() + seconds)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.epoch_seconds - time.time())

    @property
    def passed(self) -> bool:
        return self.seconds_left == 0

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline that takes a positive fraction of the time left."""
        return Deadline.after(self.seconds_left * fraction)

    def within(self, seconds: float) -> "Deadline":
        """This deadline, or so many seconds from now if that is sooner."""
        return Deadline.after(min(seconds, self.seconds_left))
