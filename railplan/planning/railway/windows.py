"""The shifts that a train may take, and grids over them."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from railplan.planning.railway.movement import Movement, train_movement
from railplan.planning.railway.railway import Railway, Train


class Span(NamedTuple):
    """Shifts from `first` to `last`, both included, all with one running time."""

    first: int
    last: int


def shift_spans(train: Train) -> list[Span]:
    """The shifts within the train's departure window that also meet its arrival times."""

    def duration_if_permitted(shift: int) -> int | None:
        duration = train.duration_at(shift)
        arrival = train.departure + shift + duration
        is_early = train.earliest_arrival is not None and arrival < train.earliest_arrival
        is_late = train.latest_arrival is not None and arrival > train.latest_arrival
        return None if is_early or is_late else duration

    runs = (
        (duration, list(shifts))
        for duration, shifts in groupby(range(-train.earlier_minutes, train.later_minutes + 1), duration_if_permitted)
    )
    return [Span(shifts[0], shifts[-1]) for duration, shifts in runs if duration is not None]


def has_windows(railway: Railway) -> bool:
    return any(train.earlier_minutes or train.later_minutes for train in railway.trains.values())


def grid_shifts(spans: Sequence[Span], step_minutes: int) -> list[int]:
    """The multiples of the step, and the ends of each span, which are where the most is gained."""
    return sorted(
        {
            shift
            for first, last in spans
            for shift in range(first, last + 1)
            if shift % step_minutes == 0 or shift in (first, last)
        }
    )


def grid_runs(railway: Railway, step_minutes: int, known: Sequence[Movement] = ()) -> list[Movement]:
    """A copy of each run at each shift of the grid, and at those of `known` runs. Any choice is a real timetable."""
    shifts = {train: set(grid_shifts(shift_spans(train), step_minutes)) for train in railway.trains.values()}
    for run in known:
        if isinstance(run.service, Train):
            shifts[run.service].add(run.shift_minutes)
    return [train_movement(railway, t, day, shift) for t in shifts for day in t.days for shift in sorted(shifts[t])]


def optimistic_runs(railway: Railway, step_minutes: int) -> list[Movement]:
    """A copy of each run for each step, which leaves at the step's end and arrives as if it had left at its start.

    Whatever any real timetable allows, one of these allows too, so they give a lower bound.
    """
    steps = {
        train: [
            Span(start, min(start + step_minutes - 1, last))
            for first, last in shift_spans(train)
            for start in range(first, last + 1, step_minutes)
        ]
        for train in railway.trains.values()
    }
    return spanning_runs(railway, steps)


def spanning_runs(railway: Railway, spans: Mapping[Train, Sequence[Span]]) -> list[Movement]:
    """A copy of each run for each of its train's spans, which stands for all the span's timings."""
    return [
        train_movement(railway, train, day, first).with_leeway(last - first)
        for train, its_spans in spans.items()
        for day in train.days
        for first, last in its_spans
    ]
