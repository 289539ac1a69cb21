"""The aggregated model: each train's runs merged, and connections at estimated times (Vaidyanathan 2007, 5.3.1)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.network.problem import AssignmentProblem
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.estimates import estimated_wait_minutes
from railplan.planning.railway.movement import Movement
from railplan.planning.railway.railway import LightMove, Service, Train
from railplan.planning.solver.program import Vector
from railplan.planning.solver.rounding import solve_near_relaxation
from railplan.planning.solver.statement import Statement, Terms, collector_paused, ones, times

Key = tuple[Service, Consist]

CONNECTIONS_PER_TRAIN = 8
"""Each train keeps its quickest connections. The others are made through a pool, at the longest estimate."""


@dataclass(frozen=True)
class AggregatedPlan:
    """Over the whole cycle, how often each consist works each train, and how often each commodity rides idle."""

    active: Mapping[Key, int]
    idle: Mapping[Key, int]


def solve_aggregated(model: Model, cost: Vector, deadline: Deadline) -> AggregatedPlan | None:
    """`cost` prices the columns of the full model, and so, on average, those of the aggregated one."""
    try:
        with collector_paused():
            aggregated = _Aggregated(model, cost, deadline)
            compiled = aggregated.compile()
    except NoPlanError:  # out of time
        return None
    values = solve_near_relaxation(replace(compiled.program, cost=compiled.measures["cost"]), deadline)
    if values is None:
        return None
    works, rides = (values[compiled.columns[name]].round().astype(int).tolist() for name in ("works", "rides"))
    return AggregatedPlan(
        dict(zip(aggregated.works, works, strict=True)), dict(zip(aggregated.rides, rides, strict=True))
    )


def columns_by_key(model: Model) -> tuple[dict[Key, list[int]], dict[Key, list[int]]]:
    """The full model's `works` and `rides` columns, grouped as the aggregated model merges them."""
    problem = model.problem
    works: dict[Key, list[int]] = defaultdict(list)
    rides: dict[Key, list[int]] = defaultdict(list)
    for column, option in enumerate(problem.options, start=model.columns("works").start):
        works[problem.movements[option.movement].service, option.consist].append(column)
    for column, ride in enumerate(problem.rides, start=model.columns("rides").start):
        rides[problem.movements[ride.movement].service, ride.commodity].append(column)
    return dict(works), dict(rides)


class _Aggregated(Statement):
    def __init__(self, model: Model, cost: Vector, deadline: Deadline) -> None:
        super().__init__(deadline)
        self.problem: AssignmentProblem = model.problem
        self.plenty = float(model.program.upper[model.columns("breaches")].max())
        self.ownership = dict(zip(self.problem.networks, model.ownership(cost).tolist(), strict=True))
        self.instances: dict[Service, list[Movement]] = defaultdict(list)
        for movement in self.problem.movements:
            self.instances[movement.service].append(movement)
        works, rides = columns_by_key(model)
        self.works = dict(zip(works, self.variables("works", [len(train.days) for train, _ in works]), strict=True))
        most = [min(self.plenty, model.program.upper[columns].sum()) for columns in rides.values()]
        self.rides = dict(zip(rides, self.variables("rides", most), strict=True))
        # The full model charges ownership by the time between nodes, which here the connections do instead.
        running = cost - _ownership_part(model, self.ownership)
        for variables, columns in ((self.works, works), (self.rides, rides)):
            self.measure("cost", ((float(running[columns[key]].mean()), variables[key]) for key in columns))
        if self.problem.railway.settings.assignment.objective == "cost":
            self.measure(
                "cost", ((key[0].fixed_cost, v) for key, v in self.rides.items() if isinstance(key[0], LightMove))
            )
        self._cover_and_length()
        self._connect()

    def _cover_and_length(self) -> None:
        """Σ works = frequency (5.2b), and the units of all runs fit the limits of all runs (5.2c)."""
        working: dict[Service, Terms] = defaultdict(list)
        units: dict[Service, Terms] = defaultdict(list)
        for (train, _), works in self.works.items():
            working[train].append((1, works))
        for (service, consist), variable in (*self.works.items(), *self.rides.items()):
            units[service].append((consist.size, variable))
        for train, terms in working.items():
            self.equal("cover", terms, len(train.days))
        for service, terms in units.items():
            if not isinstance(service, LightMove) or service.departure is not None:
                self.at_most("length", terms, service.max_units * len(service.days))

    def _connect(self) -> None:
        """What is on a train connects from and to others (5.2d, 5.2e), and its time is within the fleet's (5.2f)."""
        railway, cycle = self.problem.railway, self.problem.railway.cycle.minutes
        carried: dict[Key, Terms] = defaultdict(list, {key: [(1, rides)] for key, rides in self.rides.items()})
        for (train, consist), works in self.works.items():
            for commodity, count in self.problem.load(consist).items():
                carried[train, commodity].append((count, works))
        waits = self._estimates()
        held: dict[Consist, Terms] = defaultdict(list)
        net: dict[object, Terms] = defaultdict(list)

        def connection(commodity: Consist, start: object, end: object, minutes: float) -> None:
            variable = self.variable("connects", self.plenty, integer=False)
            net[start, commodity].append((-1, variable))
            net[end, commodity].append((1, variable))
            held[commodity].append((minutes / cycle, variable))

        for (service, commodity), terms in carried.items():
            busy = np.mean([m.ready_minute - m.needed_minute for m in self.instances[service]])
            held[commodity] += times(float(busy) / cycle, terms)
            net[("after", service), commodity] += terms
            net[("before", service), commodity] += times(-1, terms)
            longest = max(waits[service].values(), default=cycle)
            connection(commodity, ("after", service), service.destination, longest)
            connection(commodity, service.origin, ("before", service), 0)
            for following in sorted(waits[service], key=waits[service].__getitem__)[:CONNECTIONS_PER_TRAIN]:
                if (following, commodity) in carried:
                    connection(commodity, ("after", service), ("before", following), waits[service][following])
        for terms in net.values():
            self.equal("balance", terms, 0)
        for commodity, terms in held.items():
            self.measure("cost", times(self.ownership[commodity], terms))
        for type_id, unit in railway.fleet.items():
            terms = [
                term for commodity in held for term in times(commodity.counts[type_id], held[commodity]) if term[0]
            ]
            if terms and unit.count is not None:
                # The times are estimates, so too many units are dear rather than forbidden.
                excess = self.variable("excess", self.plenty, integer=False)
                self.at_most("fleet_size", [*terms, (-1, excess)], unit.count)
                self.measure("cost", times(2 * max(self.ownership.values()), ones([excess])))

    def _estimates(self) -> dict[Service, dict[Service, float]]:
        leaving = defaultdict(list)
        for service in self.instances:
            leaving[service.origin].append(service)
        ready = {service: [m.ready_minute for m in runs] for service, runs in self.instances.items()}
        needed = {service: [m.needed_minute for m in runs] for service, runs in self.instances.items()}
        cycle = self.problem.railway.cycle
        return {
            service: {
                following: estimated_wait_minutes(ready[service], needed[following], cycle)
                for following in leaving[service.destination]
                if isinstance(following, Train) or isinstance(service, Train)
            }
            for service in self.instances
        }


def _ownership_part(model: Model, ownership: Mapping[Consist, float]) -> Vector:
    problem, part = model.problem, np.zeros(model.program.column_count)

    def charge(movement: int, commodity: Consist) -> float:
        network = problem.networks[commodity]
        return ownership[commodity] * network.cycles(network.moving[movement])

    part[model.columns("works")] = [
        sum(n * charge(m, c) for c, n in problem.load(consist).items()) for m, consist, _ in problem.options
    ]
    part[model.columns("rides")] = [charge(ride.movement, ride.commodity) for ride in problem.rides]
    return part
