"""From a schedule to rosters that keep every rule."""

from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.planning.crew.dispatch import Call, dispatch
from railplan.planning.crew.district import District, Rosters
from railplan.planning.crew.network import Network
from railplan.planning.crew.search import Search
from railplan.planning.crew.timing import Schedule

_ROUNDS_WHEN_REPLANNING = 3


def make_rosters(network: Network, schedule: Schedule, deadline: Deadline) -> Rosters:
    """Dispatch the schedule. Each time that the statute stops it, plan the remaining legs again."""
    progress = Progress(network.district)
    calls, complete = dispatch(network, schedule)
    if not complete and any(
        network.books[crew.pool_id].is_near_limits(crew.position) for crew in network.district.crews
    ):
        calls = []  # the schedule overlooked a history that matters from the start
    progress.record(calls)
    while not complete:
        network = Network(progress.remainder, heed_history=True)
        search = Search(network, deadline)
        search.improve(_ROUNDS_WHEN_REPLANNING)
        calls, complete = dispatch(network, search.best)
        progress.record(calls)
    return progress.rosters


class Progress:
    """The rosters so far, and the district that is left to plan."""

    def __init__(self, district: District) -> None:
        self.rosters: Rosters = {crew.crew_id: [] for crew in district.crews}
        self.remainder = district
        self._open_legs = list(range(len(district.legs)))

    def record(self, calls: list[Call]) -> None:
        """Fix these calls, whose legs are numbered as in `remainder`. Nothing later may start before the last."""
        if not calls:
            return
        district, crews, worked = self.remainder, list(self.remainder.crews), set()
        for call in calls:
            crews[call.crew] = crews[call.crew]._replace(position=call.position)
            for activity in call.activities:
                worked.add(activity.leg)
                leg = None if activity.leg is None else self._open_legs[activity.leg]
                self.rosters[crews[call.crew].crew_id].append(activity._replace(leg=leg))
        left = [leg for leg in range(len(district.legs)) if leg not in worked]
        self._open_legs = [self._open_legs[leg] for leg in left]
        self.remainder = replace(
            district,
            crews=tuple(crews),
            legs=tuple(district.legs[leg] for leg in left),
            terms=replace(district.terms, first_minute=calls[-1].start_minute),
        )
