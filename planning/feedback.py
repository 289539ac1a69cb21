"""What routing tells the assignment, so that the next one can be routed (Vaidyanathan 2007, section 4.8)."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from railplan.planning.consist import Upkeep
from railplan.planning.railway import Service

Watch = tuple[Upkeep, str, str, float]
"""A range, and the origin, destination and distance of a lane."""


@dataclass(frozen=True)
class Feedback:
    """`watched` lanes lay on stretches that routing found hard; `reserves` are units kept back for it, by type."""

    watched: frozenset[Watch] = frozenset()
    reserves: Mapping[str, int] = field(default_factory=dict)
    heeds_ranges: bool = True

    def watches(self, upkeep: Upkeep, service: Service) -> bool:
        return watch(upkeep, service) in self.watched

    def joined(self, other: "Feedback") -> "Feedback":
        reserves = Counter(self.reserves) | Counter(other.reserves)
        return replace(self, watched=self.watched | other.watched, reserves=dict(reserves))


def watch(upkeep: Upkeep, service: Service) -> Watch:
    return upkeep, service.origin, service.destination, service.distance
