"""From a schedule to rosters that keep every rule."""

from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.model.network import ConnectionNetwork
from railplan.planning.crew.districts.rules.district import District, Rosters
from railplan.planning.crew.districts.search.dispatch import Call, dispatch
from railplan.planning.crew.districts.search.refinement import Refinement
from railplan.planning.crew.districts.search.timing import TimedChains

_ROUNDS_IN_A_WINDOW = 3
_WINDOW_LEGS_PER_CREW = 4
_FEWEST_LEGS_IN_A_WINDOW, _MOST_LEGS_IN_A_WINDOW = 24, 750


def make_rosters(network: ConnectionNetwork, schedule: TimedChains, deadline: Deadline) -> Rosters:
    """Dispatch the schedule. If the statute stops it, the remaining legs are planned again."""
    district = network.district
    calls, complete = dispatch(network, schedule)
    progress = _FixedCalls(district)
    # A schedule that overlooked a history which matters from the start is not worth keeping in part.
    if complete or not any(network.books[crew.pool_id].is_near_limits(crew.position) for crew in district.crews):
        progress.record(calls)
    return progress.rosters if complete else _roll_on(progress, deadline)


def roster_in_windows(district: District, deadline: Deadline) -> Rosters:
    """Rosters for a district that is too large to be planned whole."""
    return _roll_on(_FixedCalls(district), deadline)


def _roll_on(progress: "_FixedCalls", deadline: Deadline) -> Rosters:
    """Plan the next legs from the crews' true positions, keep the calls that looked far enough ahead, and repeat."""
    size = _WINDOW_LEGS_PER_CREW * len(progress.remainder.crews)
    size = min(max(size, _FEWEST_LEGS_IN_A_WINDOW), _MOST_LEGS_IN_A_WINDOW)
    while True:
        left = progress.remainder
        network = ConnectionNetwork(replace(left, legs=left.legs[:size]), heed_history=True)
        search = Refinement(network, deadline)
        search.improve(_ROUNDS_IN_A_WINDOW)
        calls, complete = dispatch(network, search.best)
        is_last = len(left.legs) <= size
        progress.record(calls[: 1 + 2 * len(calls) // 3] if complete and not is_last else calls)
        if complete and is_last:
            return progress.rosters


class _FixedCalls:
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
