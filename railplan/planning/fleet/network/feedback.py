"""What routing tells the assignment, so that the next one can be routed (Vaidyanathan 2007, section 4.8)."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from railplan.planning.railway.consist import Upkeep
from railplan.planning.railway.railway import Service


class Lane(NamedTuple):
    origin: str
    destination: str
    distance: float


class Mark(NamedTuple):
    """On a stretch that routing found too long, a consist took the lane having `used` so much of a range."""

    upkeep: Upkeep
    lane: Lane
    used: float


@dataclass(frozen=True)
class Feedback:
    """`reserves` are units kept back for routing, by type. `is_broad` lifts the caps that have left no plan."""

    marks: frozenset[Mark] = frozenset()
    reserves: Mapping[str, int] = field(default_factory=dict)
    heeds_ranges: bool = True
    is_broad: bool = False

    def marks_by_lane(self, upkeep: Upkeep) -> dict[Lane, list[float]]:
        by_lane = defaultdict(list)
        for mark in self.marks:
            if mark.upkeep == upkeep:
                by_lane[mark.lane].append(mark.used)
        return dict(by_lane)

    def joined(self, other: "Feedback") -> "Feedback":
        reserves = Counter(self.reserves) | Counter(other.reserves)
        return replace(self, marks=self.marks | other.marks, reserves=dict(reserves))


def lane_of(service: Service) -> Lane:
    return Lane(service.origin, service.destination, service.distance)
