"""Solving one district. This is what a worker process runs."""

from dataclasses import dataclass, replace

from railplan.core.deadline import Deadline
from railplan.core.settings.crew import CrewMethod
from railplan.planning.crew.dispatch import dispatch
from railplan.planning.crew.district import District, Rosters
from railplan.planning.crew.network import Network
from railplan.planning.crew.rostering import Progress, make_rosters
from railplan.planning.crew.rulebook import district_cost
from railplan.planning.crew.search import Search, least_wages

_ROUNDS = 12
MAX_LEGS_AT_ONCE = 1500  # the network grows with the square of this
_LEGS_AT_ONCE_IN_A_HURRY = 400


@dataclass(frozen=True)
class Solution:
    """`calls_out_of_turn` counts the FIFO violations that a MIP left for dispatching to mend."""

    rosters: Rosters
    cost: float
    lower_bound: float
    cut_short: bool
    calls_out_of_turn: int = 0

    def delays(self, district: District) -> list[int]:
        """The delay of each leg."""
        starts = {work.leg: work.start_minute for roster in self.rosters.values() for work in roster}
        return [starts[number] - leg.call_minute for number, leg in enumerate(district.legs)]


def solve_district(district: District, method: CrewMethod, deadline: Deadline) -> Solution:
    """Valid rosters, whatever the deadline. Each leg must have a pool with crews that may work it."""
    if not district.crews:
        return Solution({}, 0.0, 0.0, cut_short=False)
    if len(district.legs) > MAX_LEGS_AT_ONCE:
        rosters, bound, out_of_turn = _solve_in_windows(district, deadline), least_wages(district), 0
    else:
        rosters, bound, out_of_turn = _solve_whole(district, method, deadline)
    cost = district_cost(district, rosters)
    return Solution(rosters, cost, bound, deadline.passed and cost > bound + 0.005, out_of_turn)


def _solve_whole(district: District, method: CrewMethod, deadline: Deadline) -> tuple[Rosters, float, int]:
    network = Network(district)
    search, out_of_turn = Search(network, deadline), 0
    if method == "auto" or deadline.passed:
        search.improve(_ROUNDS)
    else:
        from railplan.planning.crew.mip import solve_mip  # Pyomo is slow to import

        chains, out_of_turn = solve_mip(network, search.best.chains, method, deadline)
        search.adopt(chains)
    bound = search.lower_bound()
    return make_rosters(network, search.best, deadline), bound, out_of_turn


def _solve_in_windows(district: District, deadline: Deadline) -> Rosters:
    """Plan the first legs and keep the first two thirds of the calls, until few enough legs are left."""
    progress = Progress(district)
    while True:
        left = progress.remainder
        size = _LEGS_AT_ONCE_IN_A_HURRY if deadline.passed else MAX_LEGS_AT_ONCE // 2
        network = Network(replace(left, legs=left.legs[:size]), heed_history=True)
        search = Search(network, deadline)
        search.improve(_ROUNDS)
        calls, complete = dispatch(network, search.best)
        last_window = len(left.legs) <= size
        progress.record(calls[: 1 + 2 * len(calls) // 3] if complete and not last_window else calls)
        if last_window and complete:
            return progress.rosters
