"""What happens to a district's search as the time limit nears and passes."""

from dataclasses import dataclass, field

from railplan.core.deadline import Deadline

HURRY_AFTER_SECONDS = 1.0
GRACE_SECONDS = 10.0


class OutOfTimeError(Exception):
    """A step was given up because its deadline had passed."""


def keep_to(deadline: Deadline) -> None:
    if deadline.passed:
        raise OutOfTimeError


@dataclass(frozen=True)
class TimeAllowance:
    """Improving stops at `search`, a first plan is finished greedily from `hurry`, and is given up at `last`.

    The beam search takes only `beam_share` of the time left, since other districts may have no plan yet.
    """

    search: Deadline = field(default_factory=Deadline)
    hurry: Deadline = field(default_factory=Deadline)
    last: Deadline = field(default_factory=Deadline)
    beam_share: float = 1.0

    @classmethod
    def until(cls, deadline: Deadline) -> "TimeAllowance":
        left = deadline.seconds_left
        return cls(deadline, Deadline.after(left + HURRY_AFTER_SECONDS), Deadline.after(left + GRACE_SECONDS))
