"""The papers' own formulation, as a baseline: a variable for each turn, and departure times tied by big-M rows.

It joins Aronsson, Kreuger and Gjerdrum's model (several units on a train, passive moves, turns across the end of the
cycle) with Fügenschuh, Homfeld, Huck and Martin's (classes, light moves between trains, transfers, running times by
time of day). It knows no ranges, station rules or consistency, so its optimum is a lower bound, and its times a
proposal.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from railplan.core.deadline import Deadline
from railplan.planning.fleet.network.consists import may_ride
from railplan.planning.fleet.network.light_chains import chains_of
from railplan.planning.fleet.network.problem import working_cost
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import (
    Movement,
    Run,
    idle_cost,
    light_movement,
    timed_light_movements,
    timetabled_runs,
    train_movement,
)
from railplan.planning.railway.railway import LightMove, Railway, Train
from railplan.planning.railway.windows import Span, shift_spans
from railplan.planning.solver.highs import solve
from railplan.planning.solver.limits import require_room
from railplan.planning.solver.statement import Statement, Terms, collector_paused, ones, times


@dataclass(frozen=True)
class _Transport:
    """A run or a timed light move. `shift` and `extra_duration` are relative to `earliest`, its earliest timing."""

    earliest: Movement
    most_shift: int
    shift: Terms
    extra_duration: Terms
    longest_extra: tuple[int, int]


def solve_turn_model(
    railway: Railway, consists: Mapping[Run, Sequence[Consist]], deadline: Deadline
) -> tuple[list[Movement] | None, float]:
    """The runs at the best times found, and a lower bound on the objective. NoPlanError if the model is too large."""
    with collector_paused():
        model = _TurnModel(railway, consists, deadline)
        compiled = model.compile()
    objective = railway.settings.assignment.objective
    cost = compiled.measures[objective] + (objective == "cost") * compiled.measures.get("penalties", 0)
    outcome = solve(
        replace(compiled.program, cost=cost), deadline, options={"mip_rel_gap": railway.settings.assignment.target_gap}
    )
    has_no_bound = outcome.is_infeasible or (objective == "cost" and "penalties" in compiled.measures)
    bound = 0 if has_no_bound else max(0, outcome.bound)
    if (values := outcome.values) is None:
        return None, bound
    runs = []
    for transport in model.transports:
        if isinstance(train := transport.earliest.service, Train):
            shift = round(sum(values[model.column_of(variable)] for _, variable in transport.shift))
            runs.append(
                train_movement(railway, train, transport.earliest.day, transport.earliest.shift_minutes + shift)
            )
    return runs, math.ceil(bound - 1e-4) if objective == "units" else bound


def estimated_columns(railway: Railway, commodities: int) -> int:
    services = [run.service for run in (*timetabled_runs(railway), *timed_light_movements(railway))]
    arrivals, departures = Counter(s.destination for s in services), Counter(s.origin for s in services)
    return commodities * sum(arrivals[a] * departures[b] * len(ways) for (a, b), ways in _ways(railway).items())


def _ways(railway: Railway) -> dict[tuple[str, str], list[LightMove | None]]:
    """How units get from one station to another between two transports. None is for staying."""
    ways: dict[tuple[str, str], list[LightMove | None]] = defaultdict(list, {(s, s): [None] for s in railway.stations})
    chains = chains_of(railway).groups if railway.any_time_moves else ()
    for move in (*railway.any_time_moves, *(chain for group in chains for chain in group)):
        ways[move.origin, move.destination].append(move)
    return ways


class _TurnModel(Statement):
    def __init__(self, railway: Railway, consists: Mapping[Run, Sequence[Consist]], deadline: Deadline) -> None:
        super().__init__(deadline)
        self.railway, self.cycle = railway, railway.cycle.minutes
        self.commodities = sorted(
            {part for choice in consists.values() for c in choice for part in railway.commodities_in(c)}
        )
        self.ways = _ways(railway)
        require_room(
            estimated_columns(railway, len(self.commodities)), railway.settings.assignment.max_memory_mb, deadline
        )
        self._times: dict[object, _Transport] = {}
        self.transports = [self._timed(run) for run in timetabled_runs(railway)]
        self.transports += [_Transport(light, 0, [], [], (0, 0)) for light in timed_light_movements(railway)]
        self.into: dict[tuple[int, Consist], Terms] = defaultdict(list)
        self.out_of: dict[tuple[int, Consist], Terms] = defaultdict(list)
        self.owned: dict[Consist, Terms] = defaultdict(list)
        for name in ("cost", "units", "distance"):
            self.measure(name, [])
        self._turns()
        for index, transport in enumerate(self.transports):
            self._carry(index, transport, consists[transport.earliest.run] if transport.earliest.run else ())
        self._fleet()
        self._transfers()

    def _timed(self, run: Movement) -> _Transport:
        """One slice of the window is chosen, which bounds the shift and sets the running time (Fügenschuh 14 to 17)."""
        train = run.service
        assert isinstance(train, Train)
        spans: list[Span] = shift_spans(train)
        first, key = spans[0].first, train if self.railway.settings.retiming.same_every_day else run
        earliest = train_movement(self.railway, train, run.day, first)
        if key not in self._times:
            shift, slices = self.variable("shifts", spans[-1].last - first), [self.variable("slices", 1) for _ in spans]
            self.equal("one_slice", ones(slices), 1)
            self.at_most(
                "slice_starts", [(-1, shift), *((s.first - first, z) for s, z in zip(spans, slices, strict=True))], 0
            )
            self.at_most(
                "slice_ends", [(1, shift), *((first - s.last, z) for s, z in zip(spans, slices, strict=True))], 0
            )
            extras = [train.duration_at(span.first) - train.duration_at(first) for span in spans]
            extra: Terms = list(zip(extras, slices, strict=True))
            self._times[key] = _Transport(
                earliest, spans[-1].last - first, [(1, shift)], extra, (min(extras), max(extras))
            )
        return replace(self._times[key], earliest=earliest)

    def _turns(self) -> None:
        for i, arriving in enumerate(self.transports):
            for j, leaving in enumerate(self.transports):
                for way in self.ways.get((arriving.earliest.service.destination, leaving.earliest.service.origin), ()):
                    self._turn(i, j, way)

    def _turn(self, i: int, j: int, way: LightMove | None) -> None:
        """Units turn from i to j. Each end of the cycle that the turn has to cross costs as many units again.

        shift[j] − shift[i] − extra[i] + cycle × Σ crosses ≥ what is lacking;  crossing ≥ turned − M × (1 − crosses).
        """
        arriving, leaving = self.transports[i], self.transports[j]
        light = light_movement(self.railway, way, 0) if way else None
        lacking = arriving.earliest.ready_minute + (light.ready_minute if light else 0) - leaving.earliest.needed_minute
        surely = math.ceil((lacking + arriving.longest_extra[0] - leaving.most_shift) / self.cycle)
        at_worst = math.ceil((lacking + arriving.longest_extra[1] + arriving.most_shift) / self.cycle)
        crosses = [self.variable("crosses", 1) for _ in range(at_worst - surely)]
        if crosses:
            gained = (
                leaving.shift + times(-1, arriving.shift + arriving.extra_duration) + times(self.cycle, ones(crosses))
            )
            self.at_most("turn_time", times(-1, gained), surely * self.cycle - lacking)
        most = min(arriving.earliest.service.max_units, leaving.earliest.service.max_units)
        for commodity in self.commodities:
            if all(
                may_ride(service, commodity)
                for service in (arriving.earliest.service, leaving.earliest.service, way)
                if service
            ):
                turned = self.variable("turned", most)
                self.out_of[i, commodity].append((1, turned))
                self.into[j, commodity].append((1, turned))
                self.owned[commodity].append((surely, turned))
                for cross in crosses:
                    crossing = self.variable("crossing", most, integer=False)
                    self.at_most("counts_crossing", [(1, turned), (-1, crossing), (most, cross)], most)
                    self.owned[commodity].append((1, crossing))
                if light and way:
                    self.measure(
                        "cost",
                        [(idle_cost(light, commodity) + way.fixed_cost * commodity.size / way.max_units, turned)],
                    )
                    self.measure("distance", [(way.distance * commodity.size, turned)])

    def _carry(self, index: int, transport: _Transport, consists: Sequence[Consist]) -> None:
        """What is turned to a transport, and from it, is its active consist and those that accompany it."""
        service = transport.earliest.service
        quickest = replace(
            transport.earliest, arrival_minute=transport.earliest.arrival_minute + transport.longest_extra[0]
        )
        works = {consist: self.variable("works", 1) for consist in consists}
        rides = {c: self.variable("rides", service.max_units) for c in self.commodities if may_ride(service, c)}
        units: Terms = [(consist.size, variable) for consist, variable in (*works.items(), *rides.items())]
        if isinstance(service, Train):
            self.equal("cover", ones(works.values()), 1)
            self.at_most("length", units, service.max_units)
        elif units:
            made = self.variable("opens", 1)
            self.at_most("length", [*units, (-service.max_units, made)], 0)
            self.measure("cost", [(service.fixed_cost, made)])
        for commodity, riding in rides.items():
            carried: Terms = [
                (-1, riding),
                *((-self.railway.commodities_in(c).get(commodity, 0), v) for c, v in works.items()),
            ]
            self.equal("turned_to", self.into[index, commodity] + carried, 0)
            self.equal("turned_from", self.out_of[index, commodity] + carried, 0)
        self.measure(
            "cost", ((working_cost(self.railway, quickest, consist, consist), v) for consist, v in works.items())
        )
        self.measure("cost", ((idle_cost(quickest, commodity), v) for commodity, v in rides.items()))
        self.measure("distance", times(service.distance, units))

    def _fleet(self) -> None:
        for commodity, owned in self.owned.items():
            self.measure("units", times(commodity.size, owned))
            self.measure("cost", times(self.railway.ownership_cost(commodity), owned))
        for type_id, unit in self.railway.fleet.items():
            terms = [term for c, owned in self.owned.items() for term in times(c.counts[type_id], owned) if term[0]]
            if terms and unit.count is not None:
                self.at_most("fleet_size", terms, unit.count)

    def _transfers(self) -> None:
        """Some departure, in some cycle, follows each arrival neither too soon nor too late (Fügenschuh 12)."""
        runs_of = defaultdict(list)
        for transport in self.transports:
            if transport.earliest.run:
                runs_of[transport.earliest.run[0]].append(transport)
        for transfer in self.railway.transfers:
            for arriving in runs_of[transfer.from_train]:
                ways = ones([] if transfer.penalty is None else [self.variable("missed", 1)])
                if ways:
                    self.measure("penalties", times(transfer.penalty or 0, ways))
                for leaving in runs_of[transfer.to_train]:
                    change = leaving.shift + times(-1, arriving.shift + arriving.extra_duration)
                    least, most = (
                        -arriving.most_shift - arriving.longest_extra[1],
                        leaving.most_shift - arriving.longest_extra[0],
                    )
                    apart = self.railway.cycle.wait(
                        arriving.earliest.arrival_minute - most, leaving.earliest.departure_minute
                    )
                    first_wait = apart - most
                    for wait in range(first_wait, transfer.max_minutes - least + 1, self.cycle):
                        kept, big = (
                            self.variable("kept", 1),
                            abs(wait) + most - least + transfer.max_minutes + transfer.min_minutes,
                        )
                        self.at_most(
                            "waits_enough", [*times(-1, change), (big, kept)], big + wait - transfer.min_minutes
                        )
                        self.at_most("waits_little", [*change, (big, kept)], big + transfer.max_minutes - wait)
                        ways.append((1, kept))
                self.equal("wagon_transfer", ways or [(1, self.variable("kept", 0))], 1)
