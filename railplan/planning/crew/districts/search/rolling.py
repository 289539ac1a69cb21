"""From timed chains to rosters that keep every rule, by a rolling horizon where the statute or the size demands it."""

from dataclasses import replace

from railplan.planning.crew.districts.allowance import TimeAllowance
from railplan.planning.crew.districts.model.network import ConnectionNetwork
from railplan.planning.crew.districts.rules.district import Activity, District, Rosters
from railplan.planning.crew.districts.search.dispatch import Call, dispatch
from railplan.planning.crew.districts.search.greedy import roster_greedily
from railplan.planning.crew.districts.search.refinement import ChainRefinement
from railplan.planning.crew.districts.search.timing import TimedChains
from railplan.planning.crew.districts.tuning import ROLLING


def make_rosters(network: ConnectionNetwork, schedule: TimedChains, allowance: TimeAllowance) -> Rosters:
    """Dispatch the schedule. If the statute stops it, the remaining legs are planned again."""
    district = network.district
    calls, complete = dispatch(network, schedule)
    progress = _FixedCalls(district)
    # A schedule that overlooked a history which matters from the start is not worth keeping in part.
    if complete or not any(network.books[crew.pool_id].is_near_limits(crew.position) for crew in district.crews):
        progress.record(calls)
    return progress.rosters if complete else _roll_on(progress, allowance)


def roster_in_windows(district: District, allowance: TimeAllowance) -> Rosters:
    """Rosters for a district that is too large to be planned whole."""
    return _roll_on(_FixedCalls(district), allowance)


def window_legs(district: District) -> int:
    return min(max(ROLLING.legs_per_crew * len(district.crews), ROLLING.fewest_legs), ROLLING.most_legs)


def _roll_on(progress: "_FixedCalls", allowance: TimeAllowance) -> Rosters:
    """Plan the next legs from the crews' true positions, keep the calls that looked far enough ahead, and repeat."""
    size, (kept, out_of) = window_legs(progress.remainder), ROLLING.share_kept
    while not allowance.hurry.passed:
        left = progress.remainder
        network = ConnectionNetwork(replace(left, legs=left.legs[:size]), heed_history=True)
        search = ChainRefinement(network, allowance.search)
        search.improve(ROLLING.rounds)
        calls, complete = dispatch(network, search.best)
        is_last = len(left.legs) <= size
        progress.record(calls[: 1 + kept * len(calls) // out_of] if complete and not is_last else calls)
        if complete and is_last:
            return progress.rosters
    return progress.followed_by(roster_greedily(progress.remainder, allowance.last))


class _FixedCalls:
    """The rosters so far, and the district that is left to plan."""

    def __init__(self, district: District) -> None:
        self.rosters: Rosters = {crew.crew_id: [] for crew in district.crews}
        self.remainder = district
        self._open_legs = list(range(len(district.legs)))

    def followed_by(self, rest: Rosters) -> Rosters:
        """The whole rosters, given those of the remainder."""
        return {crew_id: [*fixed, *map(self._renumbered, rest[crew_id])] for crew_id, fixed in self.rosters.items()}

    def _renumbered(self, activity: Activity) -> Activity:
        return activity if activity.leg is None else activity._replace(leg=self._open_legs[activity.leg])

    def record(self, calls: list[Call]) -> None:
        """Fix these calls, whose legs are numbered as in `remainder`. Nothing later may start before the last."""
        if not calls:
            return
        district, crews, worked = self.remainder, list(self.remainder.crews), set()
        for call in calls:
            crews[call.crew] = crews[call.crew]._replace(position=call.position)
            for activity in call.activities:
                worked.add(activity.leg)
                self.rosters[crews[call.crew].crew_id].append(self._renumbered(activity))
        left = [leg for leg in range(len(district.legs)) if leg not in worked]
        self._open_legs = [self._open_legs[leg] for leg in left]
        self.remainder = replace(
            district,
            crews=tuple(crews),
            legs=tuple(district.legs[leg] for leg in left),
            terms=replace(district.terms, first_minute=calls[-1].start_minute),
        )
