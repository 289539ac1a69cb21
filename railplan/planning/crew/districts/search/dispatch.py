"""Calling crews first in, first out, and counting their days and hours.

Rested crews of one pool at one terminal are interchangeable, so each tour of a schedule can go to whichever of them
was ready first, at no extra cost. Only the statute tells them apart; where it bars a tour, dispatching stops, and
the rest is planned again from the crews' true positions.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railplan.planning.crew.districts.model.network import ConnectionNetwork
from railplan.planning.crew.districts.rules.district import Activity, Position
from railplan.planning.crew.districts.rules.rulebook import Rulebook
from railplan.planning.crew.districts.search.timing import TimedChains, follow


class Call(NamedTuple):
    """A tour given to the crew with this index, and where it leaves that crew."""

    crew: int
    activities: Sequence[Activity]
    position: Position

    @property
    def start_minute(self) -> int:
        return self.activities[0].start_minute


class _Tour(NamedTuple):
    """`outlook` is the tour, and if it holds no train, what follows up to the next one."""

    start_minute: int
    planned_crew: int
    rested: bool
    activities: Sequence[Activity]
    outlook: Sequence[Activity]


def dispatch(network: ConnectionNetwork, schedule: TimedChains) -> tuple[list[Call], bool]:
    """The calls that stand, in order of time, and whether they complete the schedule."""
    crews = network.district.crews
    positions = [crew.position for crew in crews]
    members = {pool_id: [i for i, crew in enumerate(crews) if crew.pool_id == pool_id] for pool_id in network.books}
    tours = sorted(_tours(network, schedule), key=lambda tour: tour.start_minute)
    busy = {tour.planned_crew for tour in tours if not tour.rested}
    calls: list[Call] = []
    for tour in tours:
        pool_id, first = crews[tour.planned_crew].pool_id, tour.activities[0]
        book, present = network.books[pool_id], [tour.planned_crew]
        if tour.rested:
            present = [i for i in members[pool_id] if positions[i].station == first.origin and i not in busy]
            ready = sorted((book.ready_minute(positions[i]), i) for i in present)
            queue = [i for minute, i in ready if minute <= tour.start_minute]
        else:
            busy.remove(tour.planned_crew)
            queue = present
        call = _call(book, tour, queue, positions)
        if call is None or len(call.activities) < len(tour.activities):
            return _before_the_trouble(calls, call, present), False
        calls.append(call)
        positions[call.crew] = call.position
    return calls, True


def _tours(network: ConnectionNetwork, schedule: TimedChains) -> Iterator[_Tour]:
    """Only a crew's first tour can be unrested: it goes on from the duty that the crew was last released from."""
    for crew, activities in enumerate(schedule.activities):
        book = network.books[network.district.crews[crew].pool_id]
        steps = enumerate(follow(book, network.positions[crew], activities))
        rested = {step for step, (before, activity, _) in steps if activity.start_minute >= book.ready_minute(before)}
        starts = sorted({0, *rested}) if activities else []
        for start, end in zip(starts, [*starts[1:], len(activities)], strict=False):
            next_train = next((i for i in range(start, len(activities)) if activities[i].leg is not None), start)
            outlook = activities[start : max(end, next_train + 1)]
            yield _Tour(activities[start].start_minute, crew, start in rested, activities[start:end], outlook)


def _call(book: Rulebook, tour: _Tour, queue: Sequence[int], positions: Sequence[Position]) -> Call | None:
    """A train goes to the first crew that may work it; a taxi ride, to the first that can do what it leads to."""
    enough = 1 if tour.activities[0].leg is not None else len(tour.outlook)
    best_crew, best = 0, list[Position]()
    for crew in queue:
        reached = list(_legal_steps(book, positions[crew], tour.outlook))
        if len(reached) > len(best):
            best_crew, best = crew, reached
        if len(reached) >= enough:
            break
    done = min(len(best), len(tour.activities))
    return Call(best_crew, tour.activities[:done], best[done - 1]) if done else None


def _legal_steps(book: Rulebook, position: Position, activities: Sequence[Activity]) -> Iterator[Position]:
    for activity in activities:
        after = book.after(position, activity)
        if after is None:
            return
        yield (position := after)


def _before_the_trouble(calls: list[Call], partial: Call | None, present: Sequence[int]) -> list[Call]:
    """Go back to when the crews that fell short were last called, so that there is time to send for another."""
    culprits = {partial.crew} if partial else set(present)
    last_calls = {call.crew: number for number, call in enumerate(calls) if call.crew in culprits}
    if last_calls:
        return calls[: min(last_calls.values()) + 1]
    return [*calls, partial] if partial else calls
