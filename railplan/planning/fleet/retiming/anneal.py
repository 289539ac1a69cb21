"""Shifts departures to the minute, by simulated annealing, so that the same loads need fewer units.

A commodity's stock at a station rises and falls through the cycle, and the units that stand there even at its lowest
are not needed. Shifting a trip lengthens the stay at one end and shortens it at the other, so the aim is to raise the
sum of the lowest stocks. That sum moves in rare, whole steps. A soft minimum, −softness × log Σ exp(−stock / softness)
over the minutes, also rewards a low that gets shorter, and is sharpened as the search cools.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from railplan.core import cycle as cycles
from railplan.core.deadline import Deadline
from railplan.planning.fleet.retiming.freedom import Freedom
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.railway import Railway
from railplan.planning.railway.schedule import Trip
from railplan.planning.railway.through import through_trains
from railplan.planning.railway.windows import Span
from railplan.planning.solver.compiled import kernel, lean_kernel


@dataclass(frozen=True)
class ShiftTuning:
    tries_per_group: int = 80
    """In each phase. Many short runs from fresh loads gain more than a few long ones."""
    softnesses: tuple[float, ...] = tuple(np.geomspace(0.4, 0.08, 7).tolist())
    temperatures: tuple[float, ...] = tuple(np.geomspace(0.01, 0.002, 7).tolist())
    """One of each for a phase, in units."""
    longest_step_minutes: int = 120
    """A longer step costs as much as many short ones, and is seldom taken."""


TUNING = ShiftTuning()
_TRIES_PER_GROUP, _LONGEST_STEP_MINUTES = TUNING.tries_per_group, TUNING.longest_step_minutes  # for the kernels
_DEPTH = 16
"""A stock this far from its lowest counts as no further."""


class _StockChanges(NamedTuple):
    """Each changes one `stock` by `amount` from its `minute` on. Those of a group run from `first[group]`."""

    stock: Any
    minute: Any
    amount: Any
    first: Any


class _Limits(NamedTuple):
    """For each group its least and most change, and from `first[group]` how far it may move against each `other`."""

    least: Any
    most: Any
    other: Any
    least_apart: Any
    most_apart: Any
    first: Any


def annealed(railway: Railway, trips: Sequence[Trip], seed: int, deadline: Deadline) -> list[Trip]:
    """The trips at times that keep their windows and transfers. At worst they are the times that they have.

    Annealing knows nothing of capacity, so every other seed leaves the trips at stations that have one where they are.
    """
    freedom = Freedom(railway, trips)
    for group, movement in enumerate(freedom.members if seed % 2 else ()):
        if any(railway.stations[end].capacity for end in (movement.service.origin, movement.service.destination)):
            freedom.spans[group] = Span(freedom.shifts[group], freedom.shifts[group])
    events, prices = _events(freedom)
    limits = _limits(freedom)
    stocks = np.zeros((len(prices), railway.cycle.minutes), dtype=np.int16)
    np.add.at(stocks, (events.stock, railway.cycle.position(events.minute)), events.amount)
    np.cumsum(stocks, axis=1, out=stocks)
    stocks -= stocks.min(axis=1, keepdims=True)
    first_seed = (seed + 1000 * railway.settings.seed) * len(TUNING.softnesses) % 2**32
    changes = np.zeros(len(freedom.shifts), dtype=np.int64)
    best, saving, best_saving = changes.copy(), 0.0, 0.0
    for phase, (softness, temperature) in enumerate(zip(TUNING.softnesses, TUNING.temperatures, strict=True)):
        if deadline.passed:
            break
        weights = np.exp(-np.arange(-_DEPTH, _DEPTH + 1) / softness)
        _wander(events, limits, prices * softness / temperature, weights, stocks, changes, first_seed + phase)
        lowest = stocks.min(axis=1)
        stocks -= lowest[:, None]
        saving += float(prices @ lowest)
        if saving >= best_saving - 1e-9:
            best, best_saving = changes.copy(), saving
    return freedom.moved(best.tolist())


def _events(freedom: Freedom) -> tuple[_StockChanges, Any]:
    """The events, and the price of a unit of each stock, which is 1 on average."""
    railway, rows = freedom.railway, []
    stocks: dict[tuple[Consist, str], int] = {}
    for movement, group, drawn, left in zip(freedom.movements, freedom.group, *_exchanged(freedom), strict=True):
        ends = (movement.service.origin, movement.service.destination)
        for commodity in drawn:
            origin, destination = (stocks.setdefault((commodity, end), len(stocks)) for end in ends)
            rows += [(group, origin, movement.needed_minute, -drawn[commodity])]
            rows += [(group, destination, movement.ready_minute, left[commodity])]
    group_of, stock, minute, amount = np.array(sorted(rows)).T.copy()
    prices = np.array([railway.ownership_cost(commodity) for commodity, _ in stocks])
    if railway.settings.assignment.objective != "cost" or not prices.all():
        prices = np.array([float(commodity.size) for commodity, _ in stocks])
    first = np.searchsorted(group_of, np.arange(len(freedom.shifts) + 1))
    return _StockChanges(stock, minute, amount, first), prices / prices.mean()


def _exchanged(freedom: Freedom) -> tuple[list[Counter[Consist]], list[Counter[Consist]]]:
    """What each trip draws from its origin's stock, and leaves in its destination's. What can stay on does neither."""
    railway = freedom.railway
    drawn = [sum((Counter(railway.commodities_in(c)) for c in t.consists), Counter[Consist]()) for t in freedom.trips]
    left = [load.copy() for load in drawn]
    trip_of = {movement.run: index for index, movement in enumerate(freedom.movements)}
    for link in through_trains(railway).links:
        staying = left[trip_of[link.arrival]] & drawn[trip_of[link.departure]]
        left[trip_of[link.arrival]].subtract(staying)
        drawn[trip_of[link.departure]].subtract(staying)
    return drawn, left


def _limits(freedom: Freedom) -> _Limits:
    least, most = (np.array(freedom.spans) - np.array(freedom.shifts)[:, None]).T.copy()
    rows, far = [], 4 * freedom.railway.cycle.minutes
    for earlier, later, slack in freedom.timetable_orders():
        if earlier != later:
            rows += [(earlier, later, -far, slack), (later, earlier, -slack, far)]
    group, other, least_apart, most_apart = np.array(sorted(rows), dtype=np.int64).reshape(-1, 4).T.copy()
    return _Limits(least, most, other, least_apart, most_apart, np.searchsorted(group, np.arange(len(least) + 1)))


position_in = lean_kernel(cycles.position_in)


@kernel
def _wander(
    events: _StockChanges, limits: _Limits, prices: Any, weights: Any, stocks: Any, changes: Any, seed: int
) -> None:
    """`prices` are those of each stock's logarithm, in temperatures."""
    np.random.seed(seed)
    sums = np.zeros(len(stocks))
    for stock in range(len(stocks)):
        for level in stocks[stock]:
            sums[stock] += _weight(weights, level)
    for _ in range(_TRIES_PER_GROUP * len(changes)):
        group = np.random.randint(len(changes))
        step = _random_step(limits, changes, group)
        if step == 0:
            continue
        loss = _move(events, prices, weights, stocks, sums, group, changes[group], step)
        if loss <= -math.log(1 - np.random.random()):
            changes[group] += step
        else:
            _move(events, prices, weights, stocks, sums, group, changes[group] + step, -step)


@lean_kernel
def _random_step(limits: _Limits, changes: Any, group: int) -> int:
    """Mostly a short step, and none that goes further than the window or a transfer allows."""
    least, most = limits.least[group], limits.most[group]
    step = 1 + int(np.random.random() ** 2 * min(_LONGEST_STEP_MINUTES, (most - least) / 2))
    for k in range(limits.first[group], limits.first[group + 1]):
        least = max(least, changes[limits.other[k]] + limits.least_apart[k])
        most = min(most, changes[limits.other[k]] + limits.most_apart[k])
    wanted = changes[group] + (step if np.random.random() < 0.5 else -step)
    return int(min(max(wanted, least), most) - changes[group])


@lean_kernel
def _move(
    events: _StockChanges, prices: Any, weights: Any, stocks: Any, sums: Any, group: int, change: int, step: int
) -> float:
    """Move the group's events by the step from their present change, and return the loss."""
    cycle, loss = stocks.shape[1], 0.0
    for event in range(events.first[group], events.first[group + 1]):
        stock, amount = events.stock[event], -events.amount[event] * np.sign(step)
        minute, total = position_in(cycle, events.minute[event] + change + min(step, 0)), sums[stock]
        for _ in range(abs(step)):
            level = stocks[stock, minute]
            total += _weight(weights, level + amount) - _weight(weights, level)
            stocks[stock, minute] = level + amount
            minute = minute + 1 if minute + 1 < cycle else 0
        # A sum that has lost its largest terms keeps their rounding error.
        if total < 1e-6 * sums[stock]:
            total = 0.0
            for level in stocks[stock]:
                total += _weight(weights, level)
        loss += prices[stock] * math.log(total / sums[stock])
        sums[stock] = total
    return loss


@lean_kernel
def _weight(weights: Any, level: int) -> float:
    return float(weights[min(max(level, -_DEPTH), _DEPTH) + _DEPTH])
