"""How hard the search tries."""

from dataclasses import dataclass, field

from railplan.core.deadline import Deadline


@dataclass(frozen=True)
class Effort:
    """`patience` is in neighbourhoods without a notable gain. With `uses_all_time`, a time limit replaces it."""

    cut_rounds: int
    bound_steps: int
    most_dives: int
    patience: float
    closes: bool = False
    uses_all_time: bool = False
    enough: float = 0
    """A bound from elsewhere: a plan that reaches it is as good as any."""
    latest: Deadline = field(default_factory=lambda: Deadline(0))
    """Until it has a valid plan, the search may go past its own deadline, up to this one."""


THOROUGH = Effort(cut_rounds=12, bound_steps=10_240, most_dives=16, patience=40, closes=True, uses_all_time=True)
UNTIL_STALLED = Effort(cut_rounds=12, bound_steps=10_240, most_dives=16, patience=40, closes=True)
BRIEF = Effort(cut_rounds=3, bound_steps=1024, most_dives=2, patience=5)
SCOUTING = Effort(cut_rounds=3, bound_steps=0, most_dives=0, patience=0)
IMPROVING = Effort(cut_rounds=8, bound_steps=0, most_dives=0, patience=40, closes=True, uses_all_time=True)
