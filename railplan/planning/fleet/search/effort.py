"""How hard the search tries, and what it says of its progress."""

import logging
from dataclasses import dataclass, field, replace

from railplan.core.convergence import note_bound, note_incumbent
from railplan.core.deadline import Deadline

GRACE_SECONDS = 10
"""How long past the time limit a run may go on while it has no plan, since a late one is better than none."""


@dataclass(frozen=True)
class Trace:
    """A model may be one day of so many `repeats`, a part whose bound does not hold for the run, or a side study."""

    repeats: int = 1
    bounds_hold: bool = True
    is_kept: bool = True

    def incumbent(self, log: logging.Logger, phase: str, objective: float) -> None:
        if self.is_kept:
            note_incumbent(log, phase, objective * self.repeats)
        else:
            log.info("%s: a plan of %s on this model alone", phase, f"{objective:,.2f}")

    def bound(self, log: logging.Logger, phase: str, lower_bound: float) -> None:
        if self.bounds_hold and self.is_kept:
            note_bound(log, phase, lower_bound)
        else:
            log.info("%s: a bound of %s on this model alone", phase, f"{lower_bound:,.2f}")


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


@dataclass(frozen=True)
class Allowance:
    """Until it has a valid plan, a method may go past its own deadline, up to `latest`."""

    latest: Deadline = field(default_factory=lambda: Deadline(0))
    trace: Trace = Trace()

    @classmethod
    def with_grace(cls, deadline: Deadline) -> "Allowance":
        return cls(Deadline(deadline.epoch_seconds + GRACE_SECONDS))

    @property
    def needs_a_plan(self) -> bool:
        return self.latest.epoch_seconds > 0

    def without_grace(self) -> "Allowance":
        return replace(self, latest=Deadline(self.latest.epoch_seconds - GRACE_SECONDS))

    def at_least(self, deadline: Deadline) -> Deadline:
        """The deadline, or a third of the way to the latest one if that is further: haste would cost the plan."""
        return max(deadline, self.latest.share(1 / 3), key=lambda one: one.epoch_seconds)

    def late(self, deadline: Deadline) -> Deadline:
        return Deadline(max(deadline.epoch_seconds, self.latest.epoch_seconds))


UNTIL_STALLED = Effort(cut_rounds=12, bound_steps=10_240, rows_to_dive=80_000, patience=40, fewest_dives=2, closes=True)
THOROUGH = replace(UNTIL_STALLED, uses_all_time=True)
BRIEF = Effort(cut_rounds=2, bound_steps=4096, rows_to_dive=20_000, patience=5)
SCOUTING = Effort(cut_rounds=3, bound_steps=0, rows_to_dive=0, patience=0)
