"""The cost of every connection from a crew's position to every leg, worked out for whole matrices at once.

This mirrors `labels` but leaves out a crew's history, and errs on the cheap side wherever it simplifies.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railplan.planning.crew.districts.rules.district import NEVER, Position
from railplan.planning.crew.districts.rules.labels import CrewLabel, label_to_finish, labels_at_home, labels_to_work
from railplan.planning.crew.districts.rules.rulebook import INTERIM_RELEASE_MINUTES, Rulebook
from railplan.planning.crew.districts.rules.taxi_links import route_minutes

Array = NDArray[Any]
FINISH = -1
"""In place of a leg: the crew works no more trains."""


class Arcs(NamedTuple):
    """Parallel arrays, one entry for each connection from position `tail` to `leg`.

    `delay` and `duty` are the leg's once it is worked. `hold` is how long the train before is held, so that the gap
    between the two counts for less duty. `avoidable` is detention that rides between away terminals might save.
    `ready` is when the crew joins the queue for the leg, and NEVER if it does not queue.
    """

    tail: Array
    leg: Array
    cost: Array
    delay: Array
    duty: Array
    hold: Array
    avoidable: Array
    ready: Array

    @classmethod
    def of(cls, *columns: Any) -> "Arcs":
        """Arcs from columns of any numeric type, or from single values that hold for all."""
        types = (np.int32, np.int32, np.float64, np.int32, np.int32, np.int16, np.float32, np.int32)
        return cls(*(column.astype(kind) for column, kind in zip(np.broadcast_arrays(*columns), types, strict=True)))

    @classmethod
    def join(cls, parts: Sequence["Arcs"]) -> "Arcs":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class _Connection(NamedTuple):
    """One kind of connection, as matrices of positions by legs. `cost` leaves out the leg's wages and delay."""

    possible: Array
    start: Array
    duty: Any
    cost: Any
    hold: Any = 0
    avoidable: Any = 0
    ready: Any = NEVER


class ArcMaker:
    """Makes the arcs of one pool."""

    def __init__(self, book: Rulebook) -> None:
        self.book, pool = book, book.pool
        self.legs = np.flatnonzero([pool.may_work(leg) for leg in book.legs])
        legs = [book.legs[index] for index in self.legs]
        self._station = {name: index for index, name in enumerate(book.terminals)}
        self._home = self._station[pool.home]
        self._origin = np.array([self._station[leg.origin] for leg in legs], dtype=int)
        self._call = np.array([leg.call_minute for leg in legs], dtype=int)
        self._minutes = np.array([leg.minutes for leg in legs], dtype=int)
        self._homebound = np.array([leg.destination == pool.home for leg in legs], dtype=bool)
        self._ride = np.full((len(self._station),) * 2, -1)
        for (one, other), route in book.routes.items():
            self._ride[self._station[one], self._station[other]] = route_minutes(route)
        side_trips = [route_minutes(route) for ends, route in book.routes.items() if route and pool.home not in ends]
        self._side_trip_cost = min(side_trips) * pool.taxi_cost_per_minute if side_trips else np.inf

    def duty_that_matters(self, duty: Any, minutes: Any, homebound: Any) -> Array:
        """At home it only matters whether a tour was long, so all duties of each kind are given the least one."""
        least_long: Array = np.maximum(minutes, self.book.pool.long_duty_minutes + 1)
        return np.where(homebound, np.where(duty >= least_long, least_long, minutes), duty)

    def arcs(self, positions: Sequence[Position], after_train: bool, staying: bool = False) -> Arcs:
        """The arcs out of these positions.

        `after_train` says that a train in this plan led to them, and `staying` that the crews do not ride home.
        """
        by_way_of_home = () if staying else self._by_way_of_home(positions)
        options = [*by_way_of_home, *self._staying_away(positions, after_train)]
        costs = [
            option.cost + (option.start - self._call) * self.book.terms.delay_cost_per_minute for option in options
        ]
        duties = [self.duty_that_matters(option.duty, self._minutes, self._homebound) for option in options]
        flawless = [
            option.possible & (option.start == self._call) & (duty == self._minutes)
            for option, duty in zip(options, duties, strict=True)
        ]
        best = np.min([np.where(fine, cost, np.inf) for fine, cost in zip(flawless, costs, strict=True)], axis=0)

        parts = [self._finishes(positions, staying)]
        for option, cost, duty, fine in zip(options, costs, duties, flawless, strict=True):
            useful = option.possible & ((cost - option.avoidable < best) | (fine & (cost == best)))
            tail, leg = np.nonzero(useful)
            more = (option.start - self._call, duty, option.hold, option.avoidable, option.ready)
            wages = self._minutes[leg] * self.book.pool.wage_per_minute
            picked = (
                np.broadcast_to(column, useful.shape)[tail, leg] if np.ndim(column) else column for column in more
            )
            parts.append(Arcs.of(tail, self.legs[leg], cost[tail, leg] + wages, *picked))
        return Arcs.join(parts)

    def exact_arcs(self, position: Position) -> Arcs:
        """The arcs out of one position with its history, taken one at a time from the rulebook."""
        book, start = self.book, CrewLabel(0.0, position)
        rows = [(FINISH, label_to_finish(book, start).cost, 0, 0)]
        for column, leg in enumerate(self.legs.tolist()):
            call, minutes = book.legs[leg].call_minute, book.legs[leg].minutes
            label = min(labels_to_work(book, start, leg, call), key=lambda label: label.cost)
            duty = self.duty_that_matters(label.position.duty_minutes, minutes, self._homebound[column])
            rows.append((leg, label.cost, label.activities[-1].start_minute - call, int(duty)))
        return Arcs.of(0, *np.array(rows).T, 0, 0, NEVER)

    def _finishes(self, positions: Sequence[Position], staying: bool) -> Arcs:
        book = self.book
        if staying:
            cost = np.array([book.waiting_cost(position, book.terms.horizon_minute) for position in positions])
        else:
            cost = np.array([label_to_finish(book, CrewLabel(0.0, position)).cost for position in positions])
        return Arcs.of(np.arange(len(cost)), FINISH, cost, 0, 0, 0, np.maximum(0, cost - self._side_trip_cost), NEVER)

    def _by_way_of_home(self, positions: Sequence[Position]) -> Iterator[_Connection]:
        """Rest at home; then, for a leg from elsewhere, ride out just in time or in time for another rest."""
        book, pool = self.book, self.book.pool
        starts = [CrewLabel(0.0, position) for position in positions]
        homes = [[label] if label.position.station == pool.home else labels_at_home(book, label) for label in starts]
        ready = _column([min(book.ready_minute(label.position) for label in labels) for labels in homes])
        ride = self._ride[self._home, self._origin]
        cost = _column([min(label.cost for label in labels) for labels in homes]) + ride * pool.taxi_cost_per_minute
        arrival = np.maximum(ready, book.terms.first_minute) + ride
        duty = ride + self._minutes
        in_one_tour = duty <= pool.max_duty_minutes
        yield _Connection(in_one_tour, np.maximum(self._call, arrival), duty, cost, ready=np.where(ride, NEVER, ready))

        rest_helps = ~in_one_tour | (self.duty_that_matters(duty, self._minutes, self._homebound) > self._minutes)
        detention = max(0, pool.away_rest_minutes - pool.detention_after_minutes) * pool.detention_cost_per_minute
        start = np.maximum(self._call, arrival + pool.away_rest_minutes)
        yield _Connection(rest_helps, start, self._minutes, cost + detention, avoidable=self._avoidable(detention, 0))

    def _staying_away(self, positions: Sequence[Position], after_train: bool) -> Iterator[_Connection]:
        """Wait where the crew is, or ride to another away terminal: after a rest, an interim release or neither."""
        book, pool = self.book, self.book.pool
        station = _column([self._station[position.station] for position in positions])
        ride = self._ride[station, self._origin]
        possible = (station != self._home) & (self._origin != self._home) & (ride >= 0)
        arrival = _column([position.released_minute for position in positions]) + ride
        ready = np.where(ride, arrival + pool.away_rest_minutes, _column(list(map(book.ready_minute, positions))))
        call = np.maximum(self._call, book.terms.first_minute + ride)
        duty = _column([position.duty_minutes for position in positions]) + ride + self._minutes

        def option(allowed: Array, start: Array, duty: Array, hold: Any = 0, ready: Any = NEVER) -> _Connection:
            unpaid = np.where(ride, 2, 1) * pool.detention_after_minutes
            detention = np.maximum(0, start - arrival - unpaid) * pool.detention_cost_per_minute
            cost = ride * pool.taxi_cost_per_minute + detention + hold * book.terms.delay_cost_per_minute
            return _Connection(allowed, start, duty, cost, hold, self._avoidable(detention, ride), ready)

        yield option(possible, np.maximum(call, ready), self._minutes, ready=np.where(ride, NEVER, ready))
        possible = possible & (duty <= pool.max_duty_minutes) & (call < ready)
        if not possible.any():
            return
        start = np.maximum(call, arrival + INTERIM_RELEASE_MINUTES)
        yield option(possible & (start < ready), start, duty)

        start = np.maximum(call, arrival)
        gap = start - arrival
        possible = possible & (gap < INTERIM_RELEASE_MINUTES) & (start < ready)
        for limit in sorted({pool.max_duty_minutes, min(pool.long_duty_minutes, pool.max_duty_minutes)}):
            hold = np.maximum(0, duty + gap - limit)
            allowed = possible & (hold <= gap * after_train) & (self._homebound | (limit == pool.max_duty_minutes))
            yield option(allowed, start, duty + (gap - hold) * self._homebound, hold)

    def _avoidable(self, detention: Any, ride: Any) -> Any:
        if self._side_trip_cost == np.inf:
            return 0
        return np.where(ride, detention, np.maximum(0, detention - self._side_trip_cost))


def _column(values: Sequence[float]) -> Array:
    return np.array(values)[:, None]
