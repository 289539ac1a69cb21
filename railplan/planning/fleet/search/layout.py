"""What each column of a compiled model stands for, as arrays that the search can work on."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from railplan.planning.fleet.model.model import Model
from railplan.planning.solver.program import Indices, Vector


class Flows(NamedTuple):
    """Each entry is a column that takes `load` of a commodity from one node to another."""

    column: Indices
    load: Vector
    tail: Indices
    head: Indices


class Layout:
    """Arrays with an entry for each column; −1 where the column has no such thing.

    Stations, commodities and trains are numbered in the problem's order, and nodes across all networks.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        problem = self.problem = model.problem
        everything = np.arange(model.program.column_count)
        self.works, self.rides, self.stands, self.owned, self.opens, self.usual, self.breaches = (
            everything[model.columns(family)]
            for family in ("works", "rides", "stands", "owned", "opens", "usual", "breaches")
        )
        self.choices = np.concatenate([self.works, self.rides])
        self.priced = np.concatenate([self.choices, everything[model.columns("transition")]])
        """The columns of which a plan uses few, so that most can be left out until they pay."""
        self.is_works = np.isin(everything, self.works)
        self.stations = {key: index for index, key in enumerate(problem.railway.stations)}
        self.commodities = {commodity: index for index, commodity in enumerate(problem.networks)}
        trains = {key: index for index, key in enumerate(problem.railway.trains)}
        runs = {run: index for index, run in enumerate(problem.timings)}

        self.movement = np.full(len(everything), -1)
        self.movement[self.works] = [option.movement for option in problem.options]
        self.movement[self.rides] = [ride.movement for ride in problem.rides]
        self.movement[self.opens] = problem.charged_light_movements

        def of_movements(values: list[int]) -> Indices:
            by_column: Indices = np.array([*values, -1])[self.movement]
            return by_column

        self.origin = of_movements([self.stations[m.service.origin] for m in problem.movements])
        self.destination = of_movements([self.stations[m.service.destination] for m in problem.movements])
        self.minute = of_movements([m.departure_minute for m in problem.movements])
        self.run = of_movements([runs[m.run] if m.run else -1 for m in problem.movements])
        self.train = of_movements([trains[m.run[0]] if m.run else -1 for m in problem.movements])
        self.train[self.usual] = [trains[train_id] for train_id, _ in problem.usual_choices]
        journeys = {run: number for number, journey in enumerate(problem.through.journeys) for run in journey}
        self.journey = of_movements([journeys.get(m.run, -1) if m.run else -1 for m in problem.movements])
        self.is_only_timing = np.array(
            [m.run is not None and len(problem.timings[m.run]) == 1 for m in problem.movements]
        )

        timings: dict[object, int] = {}
        self.timing = of_movements(
            [timings.setdefault((m.service, m.shift_minutes), len(timings)) for m in problem.movements]
        )
        shares_shift = problem.railway.settings.retiming.same_every_day
        is_daily = np.array([len(m.service.days) > 1 for m in problem.movements])
        self.sharing_a_shift = self.works[(shares_shift & is_daily & ~self.is_only_timing)[self.movement[self.works]]]

        light_of_movement = np.full(len(problem.movements), -1)
        light_of_movement[problem.charged_light_movements] = np.arange(len(self.opens))
        lights = light_of_movement[self.movement[self.rides]]
        self.light_rides, self.light_of_ride = self.rides[lights >= 0], lights[lights >= 0]

        nodes = [(node, self.commodities[key]) for key, network in problem.networks.items() for node in network.nodes]
        self.node_station = np.array([self.stations[node.station] for node, _ in nodes])
        self.node_commodity = np.array([commodity for _, commodity in nodes])

    def least_opens(self, values: Vector) -> Vector:
        """How often each charged light movement has to be made to carry its units."""
        problem = self.problem
        sizes = np.array([problem.rides[ride].commodity.size for ride in self.light_rides - len(self.works)])
        units = np.bincount(self.light_of_ride, sizes * values[self.light_rides], len(self.opens))
        limits = [problem.movements[index].service.max_units for index in problem.charged_light_movements]
        return np.ceil(units / limits - 1e-9)

    @cached_property
    def flows(self) -> Flows:
        problem, networks = self.problem, self.problem.networks
        first = dict(zip(networks, np.cumsum([0, *(len(n.nodes) for n in networks.values())]).tolist(), strict=False))
        arcs = [
            (column, count, commodity, networks[commodity].moving[option.movement])
            for column, option in zip(self.works, problem.options, strict=True)
            for commodity, count in problem.load(option.consist).items()
        ]
        riding = ((ride.commodity, networks[ride.commodity].moving[ride.movement]) for ride in problem.rides)
        standing = ((commodity, arc) for commodity, network in networks.items() for arc in network.ground)
        arcs += [(column, 1, *entry) for column, entry in zip(self.rides, riding, strict=True)]
        arcs += [(column, 1, *entry) for column, entry in zip(self.stands, standing, strict=True)]
        table = np.array([(column, count, first[c] + arc.tail, first[c] + arc.head) for column, count, c, arc in arcs])
        return Flows(table[:, 0], table[:, 1].astype(float), table[:, 2], table[:, 3])

    def flows_at(self, station: int) -> Flows:
        flows = self.flows
        touches = (self.node_station[flows.tail] == station) | (self.node_station[flows.head] == station)
        return Flows(flows.column[touches], flows.load[touches], flows.tail[touches], flows.head[touches])
