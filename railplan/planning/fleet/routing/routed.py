"""One commodity's legs joined into rotations, and the stretches on them that are still too long."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.routing.anneal import anneal
from railplan.planning.fleet.routing.connections import Connections, can_stop, connect_in_order, measure
from railplan.planning.fleet.routing.disaggregation import disaggregate
from railplan.planning.fleet.routing.legs import Commodity
from railplan.planning.fleet.routing.polish import polish
from railplan.planning.fleet.routing.strings import String
from railplan.planning.railway.consist import UPKEEP, Upkeep


class Stretch(NamedTuple):
    """The legs between two stops, or all those of a rotation that has no stop."""

    upkeep: Upkeep
    legs: list[int]
    has_stop: bool


@dataclass(frozen=True)
class Routed:
    commodity: Commodity
    connections: Connections

    @property
    def count(self) -> int:
        """How many of the commodity the rotations need."""
        return measure(self.commodity.legs, self.connections)[0]

    def long_stretches(self) -> Iterator[Stretch]:
        legs, connections = self.commodity.legs, self.connections
        for kind, last in np.argwhere(measure(legs, connections)[1]).tolist():
            stretch = [last]
            while (before := int(connections.predecessor[stretch[0]])) != last and not can_stop(
                legs, connections, before, kind
            ):
                stretch.insert(0, before)
            yield Stretch(UPKEEP[kind], stretch, can_stop(legs, connections, last, kind))


def connect(job: tuple[Commodity, Mapping[String, int] | Connections | None, Deadline]) -> Routed:
    """Rotations from flows on strings or from earlier connections, or straight from the legs if there is no range."""
    commodity, start, deadline = job
    legs = commodity.legs
    if start is None:
        return Routed(commodity, connect_in_order(legs))
    return Routed(
        commodity, anneal(legs, start if isinstance(start, Connections) else disaggregate(legs, start), deadline)
    )


def finish(job: tuple[Routed, Deadline]) -> Routed:
    routed, deadline = job
    return Routed(routed.commodity, polish(routed.commodity.legs, routed.connections, deadline))
