"""Through trains: which run continues as which, and how far shifts may move the two."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from graphlib import TopologicalSorter
from typing import NamedTuple

from scipy.cluster.hierarchy import DisjointSet

from railplan.core.clock import MINUTES_PER_DAY
from railplan.planning.railway.movement import Movement, Run, train_movement
from railplan.planning.railway.railway import Continuation, End, Railway, Train

LONGEST_STOP_MINUTES = MINUTES_PER_DAY - 1
BOTH_ENDS: frozenset[End] = frozenset(("front", "rear"))
_OTHER_END: dict[End, End] = {"front": "rear", "rear": "front"}


class Link(NamedTuple):
    """One run continues as another. `offset_minutes`, whole cycles, put the departure on the arrival's clock.

    A link that closes a loop of continuations does not `keep_order`: a train that never ends is shunted there.
    """

    arrival: Run
    departure: Run
    offset_minutes: int
    reverses: bool
    min_stop_minutes: int
    keeps_order: bool

    @property
    def trains(self) -> tuple[str, str]:
        return self.arrival[0], self.departure[0]

    @property
    def changes(self) -> tuple[tuple[str, Run], tuple[str, Run]]:
        """The two ways in which the train could change here. The portions of a split or a join share one."""
        return ("dropped", self.arrival), ("added", self.departure)

    def stop_minutes(self, arrival: Movement, departure: Movement) -> int:
        return departure.departure_minute + self.offset_minutes - arrival.arrival_minute


class Spacing(NamedTuple):
    """Limits on the time from an arrival to a departure, within which runs continue as they do in the timetable."""

    link: Link
    least_minutes: int
    most_minutes: int

    def allows(self, arrival: Movement, departure: Movement) -> bool:
        """Movements with leeway pass if any of their timings might."""
        leeway = arrival.leeway_minutes + departure.leeway_minutes
        return self.least_minutes <= self.link.stop_minutes(arrival, departure) <= self.most_minutes + leeway


@dataclass(frozen=True)
class ThroughTrains:
    """`links` are in the order of their arrivals in the timetable, which is the order of the portions in a join."""

    railway: Railway
    links: Sequence[Link]
    spacings: Sequence[Spacing]

    @cached_property
    def onward(self) -> Mapping[Run, list[Link]]:
        """The links from each run that continues."""
        onward = defaultdict(list)
        for link in self.links:
            onward[link.arrival].append(link)
        return dict(onward)

    @cached_property
    def inward(self) -> Mapping[Run, list[Link]]:
        """The links into each run that is a continuation."""
        inward = defaultdict(list)
        for link in self.links:
            inward[link.departure].append(link)
        return dict(inward)

    @cached_property
    def journeys(self) -> list[list[Run]]:
        """The sets of runs along which the order in the train is followed, each run after those that feed it."""
        together = DisjointSet(sorted({*self.onward, *self.inward}))
        sorter = TopologicalSorter[Run](dict.fromkeys(together, ()))
        for link in self.links:
            if link.keeps_order:
                together.merge(link.arrival, link.departure)
                sorter.add(link.departure, link.arrival)
        journeys = defaultdict(list)
        for run in sorter.static_order():
            journeys[together[run]].append(run)
        return list(journeys.values())

    def portions_from(self, run: Run) -> list[Link]:
        return [link for link in self.onward.get(run, ()) if link.keeps_order]

    def portions_of(self, run: Run) -> list[Link]:
        """From the front. A later portion draws up behind, unless the station couples only at the front."""
        portions = [link for link in self.inward.get(run, ()) if link.keeps_order]
        return portions if "rear" in self.adding_ends(run) else portions[::-1]

    def adding_ends(self, run: Run) -> frozenset[End]:
        end = self.railway.stations[self.railway.trains[run[0]].origin].coupling_end
        return frozenset((end,)) if end else BOTH_ENDS

    def dropping_ends(self, run: Run) -> frozenset[End]:
        """The ends of the arriving train that will be a coupling end of each portion that leaves."""
        ends = BOTH_ENDS
        for link in self.portions_from(run):
            ends &= {_OTHER_END[end] if link.reverses else end for end in self.adding_ends(link.departure)}
        return ends

    def broken_spacings(self, movements: Sequence[Movement]) -> list[Spacing]:
        """For one timing of each run."""
        timed = {movement.run: movement for movement in movements} if self.spacings else {}
        return [s for s in self.spacings if not s.allows(timed[s.link.arrival], timed[s.link.departure])]


@lru_cache(maxsize=8)
def through_trains(railway: Railway) -> ThroughTrains:
    pairs = {row: list(_pairs(railway, row)) for row in railway.continuations}
    stops = {row: [stop for _, stop, is_link in its_pairs if is_link] for row, its_pairs in pairs.items()}
    shunted = _loop_closers({row: max(minutes) for row, minutes in stops.items() if minutes})
    links: list[Link] = []
    spacings: list[Spacing] = []
    for row, its_pairs in pairs.items():
        continuing = {link.arrival for link, _, is_link in its_pairs if is_link}
        room = _room_minutes(railway.trains[row.from_train]) + _room_minutes(railway.trains[row.to_train])
        for link, stop, is_link in its_pairs:
            link = link._replace(keeps_order=row not in shunted)
            if is_link:
                links.append(link)
                least, most = row.min_stop_minutes, LONGEST_STOP_MINUTES
            else:
                least, most = 0 if link.arrival in continuing else MINUTES_PER_DAY, railway.cycle.minutes - 1
            if stop - room < least or stop + room > most:
                spacings.append(Spacing(link, least, most))
    return ThroughTrains(railway, sorted(links, key=lambda link: _arrival_order(railway, link)), spacings)


def _pairs(railway: Railway, row: Continuation) -> Iterator[tuple[Link, int, bool]]:
    """Each arrival with each departure, the timetable's wait between them, and whether the one continues as it."""
    first, second = railway.trains[row.from_train], railway.trains[row.to_train]
    departures = {day: train_movement(railway, second, day).departure_minute for day in second.days}
    for day in first.days:
        arrival = train_movement(railway, first, day).arrival_minute
        waits = {onward_day: railway.cycle.wait(arrival, minute) for onward_day, minute in departures.items()}
        for onward_day, wait in waits.items():
            runs, offset = ((row.from_train, day), (row.to_train, onward_day)), arrival + wait - departures[onward_day]
            yield Link(*runs, offset, row.reverses, row.min_stop_minutes, True), wait, wait <= LONGEST_STOP_MINUTES


def _room_minutes(train: Train) -> int:
    """At most how far its departure or its arrival can move."""
    durations = [train.duration_minutes, *(span.duration_minutes for span in train.running_times)]
    window = max(train.earlier_minutes, train.later_minutes)
    return window and window + max(durations) - min(durations)


def _arrival_order(railway: Railway, link: Link) -> tuple[int, Run, Run]:
    arrival = train_movement(railway, railway.trains[link.arrival[0]], link.arrival[1]).arrival_minute
    return arrival - link.offset_minutes, link.arrival, link.departure


def _loop_closers(stop_minutes: Mapping[Continuation, int]) -> set[Continuation]:
    """The rows with the longest stops, of those that lead a train back to itself."""
    onward: dict[str, list[str]] = defaultdict(list)
    closers = set()
    for row in sorted(stop_minutes, key=stop_minutes.__getitem__):
        reached, queue = set(), [row.to_train]
        while queue:
            if (train_id := queue.pop()) not in reached:
                reached.add(train_id)
                queue += onward[train_id]
        if row.from_train in reached:
            closers.add(row)
        else:
            onward[row.from_train].append(row.to_train)
    return closers
