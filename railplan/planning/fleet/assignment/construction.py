"""A first plan without any relaxation: one commodity after another takes what runs it can, by min-cost flows.

The commodity that suits the fewest runs goes first. Each open run offers it a prize for what it would cost the others,
and its units grow dearer until its fleet suffices. Every flow is a circulation, so the stations always balance.
Runs that are left over offer more in the next pass. It needs more units than a dive does, so it suits no tight fleet.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from railplan.core.deadline import Deadline
from railplan.planning.fleet.assignment.single_flow import min_cost_flow
from railplan.planning.fleet.model.solution import trips_of
from railplan.planning.fleet.network.problem import AssignmentProblem, Option, Ride
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import idle_cost
from railplan.planning.railway.railway import LightMove, Train
from railplan.planning.railway.schedule import Schedule


@dataclass(frozen=True)
class ConstructionTuning:
    prize_factor: float = 2
    """Above 1, a commodity takes runs that others would work more cheaply, which spares the fleets that come later."""
    usual_wait_minutes: int = 60
    """A run holds its consist for so long besides."""
    last_chance_factor: float = 20
    """The prize of a run that no later commodity can work, in ownerships of a consist."""
    price_factors: tuple[float, float] = (0.15, 300)
    """The least and the most by which a unit's price is multiplied. A limited fleet may be used to the full."""
    bisections: int = 8
    noise: float = 0.2
    """On the prizes, or a dearer unit would drop all of several alike runs at once."""
    seconds_per_column_to_dive: float = 1.5e-4
    """With less time than this for each column, the model may not get as far as its first dive."""
    most_passes: int = 4
    urgency_growth: float = 2.5
    money_weight: float = 0.1
    """The dearest choice counts as this share of a unit. Fewer units matter more to a valid plan than money does."""


TUNING = ConstructionTuning()


def is_short_of_time(problem: AssignmentProblem, deadline: Deadline) -> bool:
    return (len(problem.options) + len(problem.rides)) * TUNING.seconds_per_column_to_dive > deadline.seconds_left


def construct(problem: AssignmentProblem, deadline: Deadline) -> Schedule | None:
    """For runs at given times, with no rules beyond the fleet's size, the trains' lengths and consistency."""
    random = np.random.default_rng(problem.railway.settings.seed)
    urgency = {timings[0]: random.uniform(1, 1 + TUNING.noise) for timings in problem.timings.values()}
    costs = _Costs(problem)
    for _ in range(TUNING.most_passes):
        attempt = _Construction(problem, costs, urgency)
        for commodity in sorted(problem.networks, key=lambda commodity: len(attempt.options[commodity])):
            if deadline.passed or not attempt.add(commodity):
                return None
        if not (left_over := [timings[0] for timings in problem.timings.values() if timings[0] not in attempt.chosen]):
            return attempt.schedule()
        for movement in left_over:
            urgency[movement] *= TUNING.urgency_growth
    return None


class _Costs:
    """What each ride costs, as a share of a unit."""

    def __init__(self, problem: AssignmentProblem) -> None:
        self.rides: dict[Consist, list[Ride]] = defaultdict(list)
        money = defaultdict(list)
        for ride in problem.rides:
            movement = problem.movements[ride.movement]
            fixed_cost = movement.service.fixed_cost if isinstance(movement.service, LightMove) else 0
            self.rides[ride.commodity].append(ride)
            money[ride.commodity].append(idle_cost(movement, ride.commodity) + fixed_cost)
        dearest = max([1e-9, *map(problem.railway.ownership_cost, problem.networks), *map(max, money.values())])
        self.riding = {c: TUNING.money_weight * (np.array(money[c]) / dearest + 1e-4) for c in problem.networks}


class _Construction:
    def __init__(self, problem: AssignmentProblem, costs: _Costs, urgency: Mapping[int, float]) -> None:
        self.problem, self.railway, self.costs = problem, problem.railway, costs
        self.urgency = urgency
        self.options: dict[Consist, dict[int, Option]] = {commodity: {} for commodity in problem.networks}
        """For each commodity that is still to come, its shortest way to work each run alone."""
        self.chosen: dict[int, Option] = {}
        for movement, numbers in problem.options_of.items():
            options = sorted((problem.options[number] for number in numbers), key=lambda option: option.consist.size)
            alone = [option for option in options if len(problem.load(option.consist)) == 1]
            for option in alone:
                self.options[next(iter(problem.load(option.consist)))].setdefault(movement, option)
            if options and not alone:
                self.chosen[movement] = options[0]
        self.idle: dict[int, list[Consist]] = defaultdict(list)
        self.units: Counter[str] = Counter()

    def add(self, commodity: Consist) -> bool:
        """False if the commodity cannot do what it must within its fleet."""
        options = self.options.pop(commodity)
        prizes = {m: self._prize(o) for m, o in options.items() if m not in self.chosen and self._fits(o)}
        flow = _Circulation(self, commodity, [options[movement] for movement in prizes], list(prizes.values()))
        factor = self._least_price_factor(flow, spare := self._spare(commodity))
        while factor <= TUNING.price_factors[1] and (taken := flow.solve(factor)) is not None:
            for movements in self._whole_trains(options, taken):
                if flow.solve(factor, movements) is not None and flow.owned <= spare:
                    self.chosen |= {movement: options[movement] for movement in movements}
                    for movement, count in flow.riding.items():
                        self.idle[movement] += [commodity] * count
                    self.units.update({type_id: flow.owned * n for type_id, n in commodity.counts.items()})
                    return True
            factor *= 1.2
        return False

    @staticmethod
    def _least_price_factor(flow: "_Circulation", spare: float) -> float:
        low, high = TUNING.price_factors
        if spare == np.inf:
            return 1
        if flow.solve(low) is None or flow.owned <= spare:
            return low
        for _ in range(TUNING.bisections):
            flow.solve(middle := math.sqrt(low * high))
            low, high = (low, middle) if flow.owned <= spare else (middle, high)
        return high

    def schedule(self) -> Schedule:
        problem = self.problem
        made = sorted(self.chosen.keys() | {movement for movement, idle in self.idle.items() if idle})
        loads = [(problem.movements[m], self.chosen.get(m), self.idle[m]) for m in made]
        return Schedule(self.railway, trips_of(self.railway, loads), dict(+self.units))

    def room(self, movement: int, commodity: Consist, working: Option | None = None) -> int:
        """How many of the commodity can still ride, beside the consist that works or the shortest that may yet."""
        service, later = self.problem.movements[movement].service, self._later(movement)
        working = working or self.chosen.get(movement) or min(later, key=lambda o: o.consist.size, default=None)
        aboard = [*self.idle[movement], *([working.consist] if working else [])]
        room = (service.max_units - sum(consist.size for consist in aboard)) // commodity.size
        if isinstance(service, Train) and service.max_cars is not None and commodity.total("cars"):
            spare_cars = service.max_cars - sum(consist.total("cars") for consist in aboard)
            return min(room, int(spare_cars // commodity.total("cars")))
        return room

    def _fits(self, option: Option) -> bool:
        return self.room(option.movement, option.consist, option) >= 0

    def _later(self, movement: int) -> list[Option]:
        return [options[movement] for options in self.options.values() if movement in options]

    def _prize(self, option: Option) -> float:
        movement = self.problem.movements[option.movement]
        cycles = (
            movement.ready_minute - movement.needed_minute + TUNING.usual_wait_minutes
        ) / self.railway.cycle.minutes
        others = [other.consist.size for other in self._later(option.movement) if self._fits(other)]
        worth = (
            TUNING.prize_factor * cycles * min(others) if others else TUNING.last_chance_factor * option.consist.size
        )
        return worth * self.urgency[option.movement]

    def _spare(self, commodity: Consist) -> float:
        fleet, reserves = self.railway.fleet, self.problem.feedback.reserves
        counts = ((key, n, fleet[key].count) for key, n in commodity.counts.items())
        spare = ((count - reserves.get(key, 0) - self.units[key]) // n for key, n, count in counts if count is not None)
        return min(spare, default=np.inf)

    def _whole_trains(self, options: Mapping[int, Option], taken: Mapping[int, float]) -> list[set[int]]:
        """A train keeps one consist: the runs of those that the flow touched, or failing that took more of."""
        is_consistent = self.railway.settings.assignment.min_consistency > 0
        groups = defaultdict(list)
        for movement in options.keys() - self.chosen.keys():
            groups[self.problem.movements[movement].service if is_consistent else movement].append(movement)
        shares = [
            (runs, np.mean([taken.get(m, 0) for m in runs])) for runs in groups.values() if set(runs) <= taken.keys()
        ]
        return [{m for runs, share in shares if share >= least for m in runs} for least in (0.01, 0.5, 0.7, 1)]


class _Circulation:
    """One commodity's network. After `solve`, `owned` and `riding` describe its flow."""

    def __init__(
        self, construction: _Construction, commodity: Consist, options: list[Option], prizes: list[float]
    ) -> None:
        problem, self.construction, self.commodity = construction.problem, construction, commodity
        self.network, self.options, self.rides = (
            problem.networks[commodity],
            options,
            construction.costs.rides[commodity],
        )
        self.loads = np.array([problem.load(option.consist)[commodity] for option in options], dtype=np.int64)
        moving = [self.network.moving[m] for m in (*(o.movement for o in options), *(r.movement for r in self.rides))]
        self.tails, self.heads, self.laps = np.array([*moving, *self.network.ground]).T
        self.plenty = sum(problem.movements[timings[0]].service.max_units for timings in problem.timings.values())
        riding = construction.costs.riding[commodity]
        self.costs = np.concatenate([np.zeros(len(options)), riding, np.zeros(len(self.network.ground))])
        self.prizes = np.array(prizes)
        working = {option.movement: option for option in options}
        self.rooms = [
            np.array([self._room(ride, ends.get(ride.movement)) for ride in self.rides], dtype=np.int64)
            for ends in (working, {})
        ]
        """For each ride: the room if the commodity works the movement where it can, and if it does not."""
        self.owned, self.riding = 0, dict[int, int]()

    def solve(self, price_factor: float, worked: Collection[int] | None = None) -> dict[int, float] | None:
        """The share of each open run that it takes: exactly those `worked`, if they are given."""
        problem, loads = self.construction.problem, self.loads
        given = [*self.construction.chosen.values(), *(o for o in self.options if o.movement in (worked or ()))]
        supplies, laps = np.zeros(len(self.network.nodes), dtype=np.int64), 0
        for movement, consist, _ in given:
            if count := problem.load(consist).get(self.commodity, 0):
                arc = self.network.moving[movement]
                supplies[arc.head] += count
                supplies[arc.tail] -= count
                laps += arc.laps * count
        rooms: Any = np.minimum(*self.rooms)
        if worked is not None:
            rooms = np.where([ride.movement in worked for ride in self.rides], *self.rooms)
        capacities = np.concatenate([loads * (worked is None), rooms, [self.plenty] * len(self.network.ground)])
        costs = price_factor * (self.costs + self.commodity.size * self.laps)
        costs[: len(loads)] -= self.prizes / loads
        flows = min_cost_flow(
            self.tails, self.heads, capacities.astype(np.int64), costs / np.abs(costs).max(), supplies
        )
        if flows is None:
            return None
        self.owned = laps + int(self.laps @ flows)
        self.riding = {ride.movement: n for ride, n in zip(self.rides, flows[len(loads) :].tolist(), strict=False) if n}
        return {option.movement: share for option, share in zip(self.options, flows[: len(loads)] / loads, strict=True)}

    def _room(self, ride: Ride, working: Option | None) -> int:
        if self.construction.problem.is_repeatable(ride.movement):
            return self.plenty
        return max(0, self.construction.room(ride.movement, self.commodity, working))
