"""Divides the windows of trains and the cycle of any-time moves into spans, each of them one optimistic movement."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from railplan.planning.fleet.retiming.freedom import Freedom, Order
from railplan.planning.railway.movement import Movement, light_movement, timed_light_movements, timetabled_runs
from railplan.planning.railway.railway import Railway, Train
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.windows import Span, shift_spans, spanning_runs

MOST_TIMINGS_FROM_CHAINS = 400
PROPAGATION_PASSES = 8
CUTS_PER_MOVEMENT = 2
"""Around a rotation that is too long the times rise for ever, and only the first of them mean anything."""


class Partition:
    """A span starts at each cut: a shift for a train, and a minute of the cycle for the moves from a station."""

    def __init__(self, railway: Railway, known: Schedule | None) -> None:
        """The first cuts are at the timetable's times, when units become ready, and at the moves of a known plan."""
        self.railway = railway
        self._cuts: dict[Train | str, set[int]] = defaultdict(set, {train: {0, 1} for train in railway.trains.values()})
        for movement in (*timetabled_runs(railway), *timed_light_movements(railway)):
            station = railway.stations[movement.service.destination]
            stopped = (movement.arrival_minute + minutes for minutes in station.slow_stop_minutes(railway.upkeeps))
            self._cuts[station.station_id].update(map(railway.cycle.position, (movement.ready_minute, *stopped)))
        self._cut_where_first_reached()
        for trip in known.trips if known else ():
            if trip.movement.service in railway.any_time_moves:
                self._cut(trip.movement, 0)

    @property
    def runs(self) -> list[Movement]:
        spans = {train: list(self._spans(train)) for train in self.railway.trains.values()}
        return spanning_runs(self.railway, spans)

    @property
    def light_timings(self) -> list[Movement]:
        timings = []
        for move in self.railway.any_time_moves:
            starts = sorted(self._cuts[move.origin]) or [0]
            for start, end in pairwise([*starts, starts[0] + self.railway.cycle.minutes]):
                timings.append(light_movement(self.railway, move, start).with_leeway(end - start - 1))
        return timings

    def cut_windows_to_the_minute(self) -> None:
        for train in self.railway.trains.values():
            self._cuts[train].update(range(-train.earlier_minutes, train.later_minutes + 1))

    def refine(self, freedom: Freedom, orders: Sequence[Order]) -> bool:
        """Cut the spans in which these orders cannot all hold. False if there is nothing left to cut."""
        count = sum(map(len, self._cuts.values()))
        leeways = [movement.leeway_minutes for movement in freedom.members]
        thresholds, conflicting = _propagate(leeways, orders)
        exact = [(group, minutes) for group in conflicting for minutes in thresholds[group][:CUTS_PER_MOVEMENT]]
        halves = [
            [(group, (leeways[group] + 1) // 2) for group in groups] for groups in (conflicting, range(len(leeways)))
        ]
        for cuts in (exact, *halves):
            for group, minutes in cuts:
                if 0 < minutes <= leeways[group]:
                    self._cut(freedom.members[group], minutes)
            if sum(map(len, self._cuts.values())) > count:
                return True
        return False

    def _cut_where_first_reached(self) -> None:
        """A span lets a unit arrive as if it had left at its start. With these cuts, no chain gains by that."""
        railway, leaving = self.railway, defaultdict(list)
        for move in railway.any_time_moves:
            leaving[move.origin].append(move)
        sources = [(station_id, minute) for station_id in leaving for minute in self._cuts[station_id]]
        if len(sources) * len(railway.any_time_moves) > MOST_TIMINGS_FROM_CHAINS:
            return
        for source, start in sources:
            reached, queue = set(), [(start, source)]
            while queue:
                minute, station_id = heapq.heappop(queue)
                if station_id not in reached:
                    reached.add(station_id)
                    self._cuts[station_id].add(railway.cycle.position(minute))
                    for move in leaving.get(station_id, ()):
                        lead = move.duration_minutes + railway.stations[move.destination].connection_minutes
                        heapq.heappush(queue, (minute + lead, move.destination))

    def _cut(self, movement: Movement, minutes: int) -> None:
        """Start a span so long after the movement's earliest timing."""
        minutes -= movement.leeway_minutes
        if isinstance(movement.service, Train):
            self._cuts[movement.service].add(movement.shift_minutes + minutes)
        else:
            self._cuts[movement.service.origin].add(self.railway.cycle.position(movement.departure_minute + minutes))

    def _spans(self, train: Train) -> Iterator[Span]:
        for first, last in shift_spans(train):
            starts = [first, *sorted(cut for cut in self._cuts[train] if first < cut <= last)]
            yield from (Span(start, end - 1) for start, end in pairwise([*starts, last + 1]))


def _propagate(leeways: Sequence[int], orders: Sequence[Order]) -> tuple[dict[int, list[int]], list[int]]:
    """Push each group's earliest and latest time along the orders, as Bellman and Ford do.

    Returns the times to which each group was pushed first, and the groups that are left with no time.
    """
    earliest, latest, limits = [0] * (len(leeways) + 1), [*leeways, 0], [*leeways, 0]  # the last is the clock
    thresholds: dict[int, list[int]] = defaultdict(list)
    conflicting: set[int] = set()
    for _ in range(PROPAGATION_PASSES):
        before = earliest.copy()
        for earlier, later, slack in orders:
            pushed = before[earlier] - slack
            if pushed > latest[later]:
                conflicting |= {earlier, later}
            if before[later] < pushed <= limits[later] and pushed not in thresholds[later]:
                thresholds[later].append(pushed)
            earliest[later] = min(limits[later], max(earliest[later], pushed))
            latest[earlier] = max(0, min(latest[earlier], latest[later] + slack))
    return thresholds, sorted(group for group in conflicting if group >= 0)
