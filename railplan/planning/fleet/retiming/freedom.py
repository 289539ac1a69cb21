"""How far the movements of a schedule may move in time, alone and against each other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from railplan.planning.railway.movement import Movement, light_movement, train_movement
from railplan.planning.railway.railway import Railway, Train
from railplan.planning.railway.schedule import Trip
from railplan.planning.railway.windows import Span, shift_spans


class Order(NamedTuple):
    """The group `earlier` may move later than the group `later` does by `slack_minutes` at most."""

    earlier: int
    later: int
    slack_minutes: int


class Freedom:
    """Movements shift in groups: all runs of a train if they share one shift, or else each on its own.

    `group` has an entry for each trip. `shifts` and `spans` have one for each group: where it is, and may be.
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
        members = dict(zip(self.group, self.movements, strict=True)).values()
        self.shifts = [movement.shift_minutes for movement in members]
        self.spans = [self._span(movement) for movement in members]

    def transfer_orders(self) -> Iterator[Order]:
        """What keeps the transfers that are kept now."""
        movements, runs_of = self.movements, defaultdict(list)
        for index, movement in enumerate(movements):
            if movement.run:
                runs_of[movement.run[0]].append(index)
        for transfer in self.railway.transfers:
            for arrival in runs_of[transfer.from_train]:
                shunted = movements[arrival].arrival_minute + transfer.min_minutes
                spare, departure = min(
                    ((movements[d].departure_minute - shunted) % self.railway.cycle_minutes, d)
                    for d in runs_of[transfer.to_train]
                )
                if (unused := transfer.max_minutes - transfer.min_minutes - spare) >= 0:
                    yield Order(self.group[arrival], self.group[departure], spare)
                    yield Order(self.group[departure], self.group[arrival], unused)

    def moved(self, changes_minutes: Sequence[int]) -> list[Trip]:
        """The trips, with each group so much later."""
        return [
            replace(trip, movement=self._moved(trip.movement, int(changes_minutes[group])))
            for trip, group in zip(self.trips, self.group, strict=True)
        ]

    def _span(self, movement: Movement) -> Span:
        """The shifts that change neither the running time, nor how full a station with limited room is."""
        railway, service, shift = self.railway, movement.service, movement.shift_minutes
        if railway.stations[service.origin].capacity or railway.stations[service.destination].capacity:
            return Span(shift, shift)
        if isinstance(service, Train):
            return next(span for span in shift_spans(service) if span.first <= shift <= span.last)
        return Span(-railway.cycle_minutes, railway.cycle_minutes) if service.departure is None else Span(0, 0)

    def _moved(self, movement: Movement, minutes: int) -> Movement:
        if isinstance(movement.service, Train):
            return train_movement(self.railway, movement.service, movement.day, movement.shift_minutes + minutes)
        return light_movement(self.railway, movement.service, movement.departure_minute + minutes)
