"""Solving one district, phase by phase."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.settings.crew import CrewMethod
from railplan.planning.crew.districts.allowance import OutOfTimeError, TimeAllowance, keep_to
from railplan.planning.crew.districts.model import mip
from railplan.planning.crew.districts.model.network import ConnectionNetwork
from railplan.planning.crew.districts.rules.district import NEVER, District, Rosters
from railplan.planning.crew.districts.rules.rulebook import district_cost
from railplan.planning.crew.districts.search.beam import search_beam
from railplan.planning.crew.districts.search.dispatch import dispatch
from railplan.planning.crew.districts.search.refinement import ChainRefinement, least_wages
from railplan.planning.crew.districts.search.rolling import make_rosters, roster_in_windows
from railplan.planning.crew.districts.tuning import BEAM, REFINEMENT, ROLLING


@dataclass(frozen=True)
class DistrictOptions:
    method: CrewMethod = "auto"
    max_delay_minutes: int = NEVER
    max_memory_mb: float = math.inf
    beam_effort: float = BEAM.effort


@dataclass
class SolveRecord:
    """What a worker has to tell, for the main process to log and report.

    `calls_out_of_turn` counts the FIFO violations that a MIP left for dispatching to mend.
    """

    arcs: int = 0
    calls_out_of_turn: int = 0
    phase_seconds: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.phase_seconds[name] = time.perf_counter() - start


@dataclass(frozen=True)
class DistrictSolution:
    """`cut_short` says that more time, or another try, might give cheaper rosters."""

    rosters: Rosters
    cost: float
    lower_bound: float
    cut_short: bool
    record: SolveRecord = field(default_factory=SolveRecord)


def solve_district(district: District, options: DistrictOptions, allowance: TimeAllowance) -> DistrictSolution:
    """Rosters that keep every rule, but perhaps not the longest delay. Each leg needs a pool with crews to work it.

    Raises OutOfTimeError if there are none by the end of the grace.
    """
    if not district.crews:
        return DistrictSolution({}, 0.0, 0.0, cut_short=False)
    keep_to(allowance.last)
    record = SolveRecord()
    with record.phase("matching"):
        try:
            search, in_time = _match(district, allowance), True
        except OutOfTimeError:
            search, in_time = None, False
    if search is None:
        with record.phase("rolling windows"):
            rosters, bound, stopped = roster_in_windows(district, allowance), least_wages(district), not in_time
    else:
        rosters, bound, stopped = _solve_whole(search, options, allowance, record)
    cost = district_cost(district, rosters)
    return DistrictSolution(rosters, cost, bound, (stopped or allowance.search.passed) and cost > bound + 0.005, record)


def _match(district: District, allowance: TimeAllowance) -> ChainRefinement | None:
    """The first chains, or None if the district is not one to be planned whole."""
    if len(district.legs) > ROLLING.max_legs_at_once:
        return None
    network = ConnectionNetwork(district, deadline=allowance.search.share(ROLLING.build_time_share))
    search = ChainRefinement(network, allowance.search)
    # Where the average train is a day late, a network in which all start on time says little.
    is_backlog = sum(state.delay for state in search.best.states) > MINUTES_PER_DAY * len(district.legs)
    return None if is_backlog and len(district.legs) > ROLLING.max_legs_in_a_backlog else search


def _solve_whole(
    search: ChainRefinement, options: DistrictOptions, allowance: TimeAllowance, record: SolveRecord
) -> tuple[Rosters, float, bool]:
    """The rosters, the bound, and whether a phase stopped early."""
    network = search.network
    if allowance.search.seconds_left < math.inf and not dispatch(network, search.best)[1]:
        search.deadline = allowance.search.share(ROLLING.network_time_share)
    method = _affordable_method(search, options, record)
    if method == "auto":
        with record.phase("refinement"):
            search.improve(REFINEMENT.rounds)
    with record.phase("bound"):
        bound = search.lower_bound()
    if method != "auto":
        with record.phase("MIP"):
            chains, record.calls_out_of_turn = mip.solve_mip(
                network, search.best.chains, method, search.deadline, options.max_memory_mb
            )
            search.adopt(chains)
    ran_out = search.deadline.passed
    with record.phase("dispatch"):
        rosters = make_rosters(network, search.best, allowance)
    with record.phase("beam search"):
        deadline = allowance.search.share(allowance.beam_share)
        target_cost = bound if search.best.cost > bound * (1 + BEAM.gap_worth_a_try) else search.best.cost
        rosters, stopped = search_beam(
            network.district, rosters, target_cost, options.max_delay_minutes, options.beam_effort, deadline
        )
    record.arcs = len(network.head)
    if search.failure:
        record.warnings.append(f"HiGHS failed ({search.failure}), so the rosters may be dearer than they need be.")
    return rosters, bound, stopped or ran_out or bool(search.failure)


def _affordable_method(search: ChainRefinement, options: DistrictOptions, record: SolveRecord) -> CrewMethod:
    """The method asked for, unless its MIP would not fit into the memory or the time."""
    if options.method == "auto":
        return "auto"
    size = mip.estimate_size(search.network, search.best.chains)
    if size.memory_mb > options.max_memory_mb:
        reason = f"would need more memory than assignment.max_memory_mb = {options.max_memory_mb}"
    elif size.build_seconds > search.deadline.seconds_left:
        reason = "could not be built in the time left"
    else:
        return options.method
    record.warnings.append(f"The MIP of crew.method = {options.method} {reason}, so auto was used.")
    return "auto"
