"""Solving one district. This is what a worker process runs."""

from dataclasses import dataclass

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.deadline import Deadline
from railplan.core.settings.crew import CrewMethod
from railplan.planning.crew.districts.model.network import ConnectionNetwork
from railplan.planning.crew.districts.rules.district import District, Rosters
from railplan.planning.crew.districts.rules.rulebook import district_cost
from railplan.planning.crew.districts.search.refinement import Refinement, least_wages
from railplan.planning.crew.districts.search.rolling import make_rosters, roster_in_windows
from railplan.planning.crew.districts.search.timing import TimedChains

_ROUNDS = 12
MAX_LEGS_AT_ONCE = 1500  # the network grows with the square of this
_MAX_LEGS_IN_A_BACKLOG = 100


@dataclass(frozen=True)
class DistrictSolution:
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


def solve_district(district: District, method: CrewMethod, deadline: Deadline) -> DistrictSolution:
    """Valid rosters, whatever the deadline. Each leg must have a pool with crews that may work it."""
    if not district.crews:
        return DistrictSolution({}, 0.0, 0.0, cut_short=False)
    if len(district.legs) > MAX_LEGS_AT_ONCE:
        rosters, bound, out_of_turn = _solve_in_windows(district, deadline)
    else:
        rosters, bound, out_of_turn = _solve_whole(district, method, deadline)
    cost = district_cost(district, rosters)
    return DistrictSolution(rosters, cost, bound, deadline.passed and cost > bound + 0.005, out_of_turn)


def _solve_whole(district: District, method: CrewMethod, deadline: Deadline) -> tuple[Rosters, float, int]:
    network = ConnectionNetwork(district)
    search, out_of_turn = Refinement(network, deadline), 0
    if len(district.legs) > _MAX_LEGS_IN_A_BACKLOG and _is_backlog(search.best):
        return _solve_in_windows(district, deadline)
    if method == "auto":
        search.improve(_ROUNDS)
    bound = search.lower_bound()
    if method != "auto" and not deadline.passed:
        from railplan.planning.crew.districts.model.mip import solve_mip  # Pyomo is slow to import

        chains, out_of_turn = solve_mip(network, search.best.chains, method, deadline)
        search.adopt(chains)
    return make_rosters(network, search.best, deadline), bound, out_of_turn


def _solve_in_windows(district: District, deadline: Deadline) -> tuple[Rosters, float, int]:
    return roster_in_windows(district, deadline), least_wages(district), 0


def _is_backlog(schedule: TimedChains) -> bool:
    """Whether the average train is a day late. A network in which all start on time then says little."""
    return sum(state.delay for state in schedule.states) > MINUTES_PER_DAY * len(schedule.states)
