"""How far the movements of a schedule may move in time, alone and against each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from railplan.planning.railway.movement import Movement, light_movement, train_movement
from railplan.planning.railway.railway import LightMove, Railway, Train
from railplan.planning.railway.schedule import Trip
from railplan.planning.railway.through import through_trains
from railplan.planning.railway.transfers import handovers
from railplan.planning.railway.windows import Span, shift_spans

CLOCK = -1
"""In an order, a group that never moves."""


class Order(NamedTuple):
    """The group `earlier` may move later than the group `later` does by `slack_minutes` at most."""

    earlier: int
    later: int
    slack_minutes: int


class Freedom:
    """Movements shift in groups: all runs of a train if they share one shift, or else each on its own.

    `group` has an entry for each trip. `shifts` and `spans` have one for each group: where it is, and may be. A
    movement with leeway is taken to be at its earliest timing.
    """

    def __init__(self, railway: Railway, trips: Sequence[Trip]) -> None:
        self.railway, self.trips = railway, trips
        self.movements = [trip.movement for trip in trips]
        numbers: dict[object, int] = {}
        shares_shift = railway.settings.retiming.same_every_day
        self.group = [
            numbers.setdefault(movement.service if movement.run and shares_shift else index, len(numbers))
            for index, movement in enumerate(self.movements)
        ]
        self.members = list(dict(zip(self.group, self.movements, strict=True)).values())
        self.shifts = [m.shift_minutes - m.leeway_minutes if m.run else 0 for m in self.members]
        self.spans = [self._span(movement) for movement in self.members]

    def order(self, arrival: int, departure: int, slack_minutes: int) -> Order:
        """What keeps a gap between two trips from shrinking by more than it can spare at its widest."""
        leeway = self.movements[departure].leeway_minutes
        return Order(self.group[arrival], self.group[departure], slack_minutes - leeway)

    def timetable_orders(self) -> Iterator[Order]:
        """What keeps the through trains, and the transfers that are kept now."""
        for transfer, arrival, departure, wait_minutes, is_kept in handovers(self.railway, self.movements):
            if is_kept:
                yield from self._between(arrival, departure, wait_minutes, transfer.min_minutes, transfer.max_minutes)
        trip_of = {movement.run: index for index, movement in enumerate(self.movements)}
        for link, least_minutes, most_minutes in through_trains(self.railway).spacings:
            arrival, departure = trip_of[link.arrival], trip_of[link.departure]
            wait_minutes = link.stop_minutes(self.movements[arrival], self.movements[departure])
            yield from self._between(arrival, departure, wait_minutes, least_minutes, most_minutes)

    def moved(self, changes_minutes: Sequence[int]) -> list[Trip]:
        """The trips, with each group so much later."""
        return [
            replace(trip, movement=self._moved(trip.movement, int(changes_minutes[group])))
            for trip, group in zip(self.trips, self.group, strict=True)
        ]

    def _between(self, arrival: int, departure: int, wait_minutes: int, least: int, most: int) -> tuple[Order, Order]:
        order = self.order(arrival, departure, wait_minutes - least)
        return order, Order(order.later, order.earlier, most - least - order.slack_minutes)

    def _span(self, movement: Movement) -> Span:
        """The shifts that do not change the running time."""
        service, cycle_minutes = movement.service, self.railway.cycle.minutes
        if isinstance(service, Train):
            return next(span for span in shift_spans(service) if span.first <= movement.shift_minutes <= span.last)
        return Span(-cycle_minutes, cycle_minutes) if service.departure is None else Span(0, 0)

    def _moved(self, movement: Movement, minutes: int) -> Movement:
        minutes -= movement.leeway_minutes
        if isinstance(movement.service, LightMove):
            return light_movement(self.railway, movement.service, movement.departure_minute + minutes)
        return train_movement(self.railway, movement.service, movement.day, movement.shift_minutes + minutes)
