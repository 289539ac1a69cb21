"""Fuel and service strings over the aggregated trains of one commodity (Vaidyanathan 2007, sections 4.5 and 4.7.1).

A string runs from one service station to the next and passes fuel often enough; without a service range, it runs from
fuel to fuel. There are far too many to list. So the likeliest are listed, and others are priced in for as long as
they help to cover the flows: none that is needed is lost.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from railplan.core.cycle import Cycle
from railplan.core.deadline import Deadline
from railplan.planning.fleet.routing.connections import by_place
from railplan.planning.fleet.routing.legs import NO_FACILITY, NO_LIMIT, Legs
from railplan.planning.railway.estimates import estimated_wait_minutes
from railplan.planning.railway.reach import RANGE_TOLERANCE
from railplan.planning.solver.highs import solve
from railplan.planning.solver.program import Program, Vector

STRINGS_PER_TRAIN = 12
STEPS_PER_TRAIN = 120
MOST_TRAINS_IN_STRING = 40

String = tuple[int, ...]
Used = tuple[float, float]
"""The distance since fuel, and since service."""


class _Label(NamedTuple):
    used: Used
    worth: float
    string: String


class AggregatedTrains:
    """A commodity's legs merged by train or light move, whatever their day."""

    def __init__(self, legs: Legs) -> None:
        self.legs = legs
        self.members = by_place(np.arange(len(legs.trip)), legs.service)
        self.flow = np.array([len(members) for members in self.members], dtype=float)
        self.sample = [int(members[0]) for members in self.members]
        self.ranges: list[float] = (legs.ranges + RANGE_TOLERANCE).tolist()
        self.distance: list[float] = legs.distance[self.sample].tolist()
        self.to_place: list[int] = legs.to_place[self.sample].tolist()
        fuels, services = legs.stop_minutes[:, self.sample] < NO_FACILITY
        self.fuels: list[bool] = fuels.tolist()
        self.ends_string: list[bool] = (services if legs.ranges[1] < NO_LIMIT else fuels).tolist()
        self.leaving: dict[int, list[int]] = defaultdict(list)
        for train, leg in enumerate(self.sample):
            self.leaving[int(legs.from_place[leg])].append(train)
        bases = sorted({place for place, ends in zip(self.to_place, self.ends_string, strict=True) if ends})
        self.starters = [train for place in bases for train in self.leaving[place]]
        self._waits: dict[tuple[int, int], float] = {}

    def after(self, used: Used, train: int) -> Used | None:
        """The distances after one more train, or None if a range is exceeded."""
        fuel, service = used[0] + self.distance[train], used[1] + self.distance[train]
        if fuel > self.ranges[0] or service > self.ranges[1]:
            return None
        return 0 if self.fuels[train] else fuel, service

    def wait_minutes(self, train: int, following: int) -> float:
        if (train, following) not in self._waits:
            ready, needed = self.legs.ready[self.members[train]], self.legs.needed[self.members[following]]
            self._waits[train, following] = estimated_wait_minutes(ready, needed, Cycle(self.legs.cycle_minutes))
        return self._waits[train, following]

    def cost(self, string: String, ownership_per_minute: float) -> float:
        """The estimated waits, and a stop at every opportunity."""
        cost, unfuelled = ownership_per_minute * sum(self.wait_minutes(*pair) for pair in pairwise(string)), 0.0
        for train in string:
            unfuelled += self.distance[train]
            if self.fuels[train]:
                cost, unfuelled = cost + unfuelled * self.legs.stop_cost_per_distance[0, self.sample[train]], 0
        return float(cost + self.legs.stop_cost[1, self.sample[string[-1]]])


@dataclass(frozen=True)
class Strings:
    """`priced` of the strings were not among the likeliest. `uncovered` legs cannot be covered even fractionally."""

    trains: AggregatedTrains
    strings: list[String]
    priced: int
    uncovered: float

    @property
    def fuel_string_count(self) -> int:
        """The distinct pieces from fuel to fuel of which the strings are made."""
        pieces = set()
        for string in self.strings:
            cuts = [0, *(at for at, train in enumerate(string[:-1], start=1) if self.trains.fuels[train]), len(string)]
            pieces |= {string[start:end] for start, end in pairwise(cuts)}
        return len(pieces)


def strings_of(job: tuple[Legs, Deadline]) -> Strings:
    legs, deadline = job
    trains = AggregatedTrains(legs)
    strings = [string for first in trains.starters for string in _likeliest_strings(trains, first)]
    listed = len(strings)
    while True:
        uncovered, worth = _cover(trains, strings)
        fresh = (
            [] if uncovered < 1e-6 or deadline.passed else sorted(set(_worthy_strings(trains, worth)) - set(strings))
        )
        if not fresh:
            return Strings(trains, strings, len(strings) - listed, uncovered)
        strings += fresh


def incidence(trains: AggregatedTrains, strings: Sequence[String]) -> Any:
    """How often each string holds each train."""
    rows = [train for string in strings for train in string]
    columns = [column for column, string in enumerate(strings) for _ in string]
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(trains.flow), len(strings)))


def _likeliest_strings(trains: AggregatedTrains, first: int) -> Iterator[String]:
    """The strings that start with the train, in the order of their estimated waits."""
    queue: list[tuple[float, String, Used]] = [(0, (first,), (0, 0))]
    found = 0
    for _ in range(STEPS_PER_TRAIN):
        if not queue or found == STRINGS_PER_TRAIN:
            return
        waited, string, before = heapq.heappop(queue)
        last = string[-1]
        used = trains.after(before, last)
        if used is not None and trains.ends_string[last]:
            found += 1
            yield string
        elif used is not None:
            for train in trains.leaving[trains.to_place[last]]:
                if train not in string:
                    heapq.heappush(queue, (waited + trains.wait_minutes(last, train), (*string, train), used))


def _cover(trains: AggregatedTrains, strings: Sequence[String]) -> tuple[float, Vector]:
    """The least flow that fractions of the strings leave uncovered, and what covering each train is worth."""
    count = len(trains.flow) + len(strings)
    cost = np.concatenate([np.ones(len(trains.flow)), np.zeros(len(strings))])
    matrix = csr_array(hstack([eye_array(len(trains.flow)), incidence(trains, strings)], format="csr"))
    program = Program(
        cost, matrix, trains.flow, trains.flow, np.zeros(count), np.full(count, np.inf), np.zeros(count, bool)
    )
    outcome = solve(program, Deadline())
    assert outcome.duals is not None
    return outcome.bound, outcome.duals


def _worthy_strings(trains: AggregatedTrains, worth: Vector) -> Iterator[String]:
    """For each last train, the string of greatest worth if that is positive, by extending undominated labels."""
    worths: list[float] = worth.tolist()
    labels: dict[int, list[_Label]] = defaultdict(list)
    best: dict[int, _Label] = {}
    queue = [(0.0, _Label((0, 0), 0, ()), -1)]
    while queue:
        _, label, place = heapq.heappop(queue)
        if any(kept.used[0] <= label.used[0] and kept.worth >= label.worth - 1e-9 for kept in labels[place]):
            continue
        labels[place].append(label)
        for train in trains.leaving[place] if label.string else trains.starters:
            used = trains.after(label.used, train)
            if used is not None and len(label.string) < MOST_TRAINS_IN_STRING:
                longer = _Label(used, label.worth + worths[train], (*label.string, train))
                if not trains.ends_string[train]:
                    heapq.heappush(queue, (used[1], longer, trains.to_place[train]))
                elif longer.worth > (best[train].worth if train in best else 1e-6):
                    best[train] = longer
    return (label.string for label in best.values())
