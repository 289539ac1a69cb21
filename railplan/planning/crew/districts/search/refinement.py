"""The default method: solve the network, time the chains, refine the network where they cost more than it said."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.allowance import OutOfTimeError, keep_to
from railplan.planning.crew.districts.model.flow_program import FlowProgram, HighsFailedError, UnsolvedError
from railplan.planning.crew.districts.model.matching import match_chains, matching_bound
from railplan.planning.crew.districts.model.network import Chains, ConnectionNetwork, LegState
from railplan.planning.crew.districts.rules.district import District
from railplan.planning.crew.districts.search.timing import time_chains
from railplan.planning.crew.districts.tuning import CONNECTIONS, REFINEMENT


class ChainRefinement:
    """`best` is a valid schedule from the start, whatever the deadline. `failure` says why HiGHS failed, if it did."""

    def __init__(self, network: ConnectionNetwork, deadline: Deadline) -> None:
        self.network, self.deadline = network, deadline
        self.failure = ""
        self._program: FlowProgram | None = None
        self._unrefined_nodes = len(network.nodes)
        self._max_arcs = len(network.head) + REFINEMENT.max_arcs_added
        value, chains = match_chains(network)
        self.best = time_chains(network, chains)
        self._value = value if len(network.books) == 1 else 0.0

    def improve(self, rounds: int) -> None:
        network, states = self.network, self.best.states
        with self._until_unsolved():
            for done in range(rounds):
                if self._is_close(done) or self.deadline.passed:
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
        self.best = min(time_chains(self.network, chains), self.best, key=lambda option: option.cost)

    def lower_bound(self) -> float:
        """A cost that no valid plan undercuts; just the wages if there is no time for more."""
        network, bound = self.network, least_wages(self.network.district)
        monotone = with_monotone_rules(network.district)
        if monotone != network.district:
            return self._bound_of(monotone)
        with self._until_unsolved():
            is_matching = len(network.books) == 1 and len(network.nodes) == self._unrefined_nodes
            if self.deadline.passed and len(network.head) > CONNECTIONS.pairs_at_once:
                return bound
            bound = matching_bound(network) if is_matching else self._flow_program().solve(network.bounding_costs())
            # A delay that has a state of its own earns no credit, which lifts the bound.
            states = self.best.states
            for _ in range(REFINEMENT.rounds_for_the_bound):
                if bound >= min(self._value, self.best.cost) * (1 - REFINEMENT.gap_per_round) or not self._refine(
                    states
                ):
                    break
                program = self._flow_program()
                bound = max(bound, program.solve(network.bounding_costs()))
                states = network.states_after(program.used_arcs())
        return bound

    def _bound_of(self, eased: District) -> float:
        try:
            keep_to(self.deadline)
            search = ChainRefinement(ConnectionNetwork(eased, deadline=self.deadline), self.deadline)
        except OutOfTimeError:
            return least_wages(eased)
        bound = search.lower_bound()
        self.failure = self.failure or search.failure
        return bound

    @contextmanager
    def _until_unsolved(self) -> Iterator[None]:
        try:
            yield
        except HighsFailedError as error:
            self.failure, self._program = str(error), None
        except (UnsolvedError, OutOfTimeError):
            return

    def _refine(self, states: list[LegState]) -> bool:
        effort = self._program.effort if self._program else 0
        exhausted = len(self.network.head) > self._max_arcs or effort > REFINEMENT.max_effort
        return not exhausted and not self.deadline.passed and self.network.refine(states, self.deadline)

    def _flow_program(self) -> FlowProgram:
        if self.deadline.passed or self.failure:
            raise UnsolvedError
        if self._program is None:
            self._program = FlowProgram(self.network, self.best.chains, self.deadline)
        return self._program

    def _is_close(self, rounds_done: int) -> bool:
        return self.best.cost <= self._value * (1 + REFINEMENT.gap_per_round * rounds_done) + 1e-6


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
