"""The default method: solve the network, time the chains, refine the network where they cost more than it said."""

from contextlib import suppress
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.model.flow_program import FlowProgram, UnsolvedError
from railplan.planning.crew.districts.model.matching import match_chains, matching_bound
from railplan.planning.crew.districts.model.network import Chains, ConnectionNetwork, LegState
from railplan.planning.crew.districts.rules.district import District
from railplan.planning.crew.districts.search.timing import time_chains

_GAP_PER_ROUND = 3e-4
_ROUNDS_FOR_THE_BOUND = 2
# Only large districts that are short of crews reach these.
_MAX_ARCS_ADDED = 500_000
_MAX_EFFORT = 200_000_000


class Refinement:
    """`best` is a valid schedule from the start, whatever the deadline."""

    def __init__(self, network: ConnectionNetwork, deadline: Deadline) -> None:
        self._network, self._deadline = network, deadline
        self._program: FlowProgram | None = None
        self._max_arcs = len(network.head) + _MAX_ARCS_ADDED
        value, chains = match_chains(network)
        self.best = time_chains(network, chains)
        self._value = value if len(network.books) == 1 else 0.0

    def improve(self, rounds: int) -> None:
        network, states = self._network, self.best.states
        with suppress(UnsolvedError):
            for done in range(rounds):
                if self._is_close(done) or self._deadline.passed:
                    return
                first_round = self._program is None
                program = self._flow_program()
                # With several pools the first chains come from a rule of thumb, and their states teach nothing.
                if not (first_round and len(network.books) > 1) and not self._refine(states):
                    return
                self._value = program.solve(network.planning_costs())
                states = network.states_after(program.used_arcs())
                if not self._is_close(done) and (chains := program.dive()):
                    schedule = time_chains(network, chains)
                    states += schedule.states
                    self.best = min(self.best, schedule, key=lambda option: option.cost)

    def adopt(self, chains: Chains) -> None:
        """Take another method's chains as the answer, unless they are dearer than the first schedule."""
        self.best = min(time_chains(self._network, chains), self.best, key=lambda option: option.cost)

    def lower_bound(self) -> float:
        """A cost that no valid plan undercuts; just the wages if there is no time for more."""
        network, bound = self._network, least_wages(self._network.district)
        monotone = with_monotone_rules(network.district)
        if monotone != network.district:
            return (
                bound
                if self._deadline.passed
                else Refinement(ConnectionNetwork(monotone), self._deadline).lower_bound()
            )
        with suppress(UnsolvedError):
            is_matching = self._program is None and len(network.books) == 1
            bound = matching_bound(network) if is_matching else self._flow_program().solve(network.bounding_costs())
            # A delay that has a state of its own earns no credit, which lifts the bound.
            states = self.best.states
            for _ in range(_ROUNDS_FOR_THE_BOUND):
                if bound >= min(self._value, self.best.cost) * (1 - _GAP_PER_ROUND) or not self._refine(states):
                    break
                program = self._flow_program()
                bound = max(bound, program.solve(network.bounding_costs()))
                states = network.states_after(program.used_arcs())
        return bound

    def _refine(self, states: list[LegState]) -> bool:
        exhausted = len(self._network.head) > self._max_arcs or (self._program and self._program.effort > _MAX_EFFORT)
        return not exhausted and not self._deadline.passed and self._network.refine(states)

    def _flow_program(self) -> FlowProgram:
        if self._deadline.passed:
            raise UnsolvedError
        if self._program is None:
            self._program = FlowProgram(self._network, self.best.chains, self._deadline)
        return self._program

    def _is_close(self, rounds_done: int) -> bool:
        """Each round gains less than the last, so the gap that is worth another one widens."""
        return self.best.cost <= self._value * (1 + _GAP_PER_ROUND * rounds_done) + 1e-6


def least_wages(district: District) -> float:
    return sum(
        leg.minutes * min(pool.wage_per_minute for pool in district.pools if pool.may_work(leg))
        for leg in district.legs
    )


def with_monotone_rules(district: District) -> District:
    """The district with its rules eased where more duty or a later train would pay, which the bound cannot allow."""
    pools = tuple(
        replace(
            pool,
            home_rest_minutes=min(pool.home_rest_minutes, pool.long_home_rest_minutes),
            detention_cost_per_minute=min(pool.detention_cost_per_minute, district.terms.delay_cost_per_minute),
        )
        for pool in district.pools
    )
    return replace(district, pools=pools)
