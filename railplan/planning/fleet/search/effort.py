"""How hard the search tries."""

from dataclasses import dataclass, field, replace

from railplan.core.deadline import Deadline


@dataclass(frozen=True)
class Effort:
    """Dives repeat until they have covered about `rows_to_dive`, so small models get more of them.

    `patience` is in neighbourhoods without a notable gain. With `uses_all_time`, the search goes on to a time limit.
    """

    cut_rounds: int
    bound_steps: int
    rows_to_dive: int
    patience: int
    fewest_dives: int = 0
    first_seed: int = 0
    closes: bool = False
    uses_all_time: bool = False
    enough: float = 0
    """A bound from elsewhere: a plan that reaches it is as good as any."""
    latest: Deadline = field(default_factory=lambda: Deadline(0))
    """Until it has a valid plan, the search may go past its own deadline, up to this one."""


UNTIL_STALLED = Effort(cut_rounds=12, bound_steps=10_240, rows_to_dive=80_000, patience=40, fewest_dives=2, closes=True)
THOROUGH = replace(UNTIL_STALLED, uses_all_time=True)
BRIEF = Effort(cut_rounds=2, bound_steps=4096, rows_to_dive=20_000, patience=5)
SCOUTING = Effort(cut_rounds=3, bound_steps=0, rows_to_dive=0, patience=0)
