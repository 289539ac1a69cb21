"""Labels, which are partial rosters with their cost, and their lawful extensions to a leg or the horizon's end."""

from collections.abc import Iterator
from typing import NamedTuple

from railplan.planning.crew.districts.rules import statute
from railplan.planning.crew.districts.rules.district import Activity, Position
from railplan.planning.crew.districts.rules.rulebook import INTERIM_RELEASE_MINUTES, Rulebook
from railplan.planning.crew.districts.rules.taxi_links import Route, route_minutes


class CrewLabel(NamedTuple):
    """What a crew has done so far, what that cost, and where it leaves the crew."""

    cost: float
    position: Position
    activities: tuple[Activity, ...] = ()


def labels_to_work(book: Rulebook, label: CrewLabel, leg: int, call_minute: int) -> list[CrewLabel]:
    """Continuations that end with the leg worked, from `call_minute` or as soon after as they can. Never empty."""
    call_minute = max(call_minute, book.terms.first_minute)
    labels = list(_reach_and_board(book, label, leg, call_minute))
    if labels:
        return labels
    # Only the month's hours can bar them all. Wait until enough of the work, or all of it, falls in the next month.
    ride = route_minutes(book.routes[book.pool.home, book.legs[leg].origin])
    straddling, month_end = _month_end_starts(book, label.position)
    rested_there = month_end + ride + book.pool.away_rest_minutes * bool(ride)
    for later in sorted({straddling, straddling + ride, month_end, month_end + ride, rested_there}):
        if labels := list(_reach_and_board(book, label, leg, max(call_minute, later))):
            break
    return labels


def every_label_to_work(book: Rulebook, position: Position, leg: int) -> list[CrewLabel]:
    """Also those that hold the train until the crew has had the day off that ends its days in a row."""
    start, call_minute = CrewLabel(0.0, position), book.legs[leg].call_minute
    labels = labels_to_work(book, start, leg, call_minute)
    if book.terms.statutory and 0 < position.consecutive_days < statute.DAYS_BEFORE_TIME_OFF:
        day_off_ends = position.released_minute + statute.DAY_OFF_MINUTES
        holds = {(label.activities[-1].start_minute, label.activities[0].start_minute) for label in labels}
        for later in sorted({train + day_off_ends - first for train, first in holds if first < day_off_ends}):
            labels += [label for label in labels_to_work(book, start, leg, later) if label not in labels]
    return labels


def label_to_finish(book: Rulebook, label: CrewLabel) -> CrewLabel:
    """The cheaper of staying until the horizon's end and riding home; its cost includes the last detention."""
    detention = book.waiting_cost(label.position, book.terms.horizon_minute)
    staying = label._replace(cost=label.cost + detention)
    return min([staying, *labels_at_home(book, label)], key=lambda option: option.cost) if detention else staying


def labels_at_home(book: Rulebook, label: CrewLabel) -> list[CrewLabel]:
    """Ride home as soon as that is lawful; or later, if less duty then makes the crew ready sooner. Never empty."""
    position, pool = label.position, book.pool
    route = book.routes[position.station, pool.home]
    now, rested = max(position.released_minute, book.terms.first_minute), book.ready_minute(position)
    first = _ride(book, label, route, now) or _ride_when_lawful(book, label, route, now)
    latest = book.ready_minute(first.position) - route_minutes(route) - pool.home_rest_minutes
    if latest <= now:
        return [first]
    later = [position.released_minute + INTERIM_RELEASE_MINUTES] * (now > position.released_minute) + [rested]
    return [first, *filter(None, (_ride(book, label, route, start) for start in later if now < start < latest))]


def every_label_at_home(book: Rulebook, position: Position) -> list[CrewLabel]:
    """Also the rides that spare the crew's history: after a rest, to save limbo, and after a day off."""
    start, route = CrewLabel(0.0, position), book.routes[position.station, book.pool.home]
    labels = labels_at_home(book, start)
    first, later = labels[0], []
    if first.position.totals.limbo_minutes > position.totals.limbo_minutes:
        later.append(book.ready_minute(position))
    if book.terms.statutory and position.consecutive_days == statute.DAYS_BEFORE_TIME_OFF - 1:
        later.append(position.released_minute + statute.DAY_OFF_MINUTES)
    rides = (_ride(book, start, route, minute) for minute in later if minute > first.activities[0].start_minute)
    return labels + [ride for ride in rides if ride and ride not in labels]


def _ride_when_lawful(book: Rulebook, label: CrewLabel, route: Route, now_minute: int) -> CrewLabel:
    """A ride that a monthly cap bars now. A rest ends the limbo, and the month's end lifts both caps."""
    position = label.position
    rested = max(now_minute, book.ready_minute(position))
    starts = {position.released_minute + INTERIM_RELEASE_MINUTES, rested}
    starts |= {max(rested, minute) for minute in _month_end_starts(book, position)}
    rides = (_ride(book, label, route, start) for start in sorted(starts) if start > now_minute)
    return next(filter(None, rides))


def _month_end_starts(book: Rulebook, position: Position) -> tuple[int, int]:
    """When work can start and just use up the hours left in the crew's month; and when the next month starts."""
    month_end = statute.month_end_minute(book.terms.start_date, position.totals.month)
    return month_end - max(0, statute.MAX_MONTH_MINUTES - position.totals.service_minutes), month_end


def _reach_and_board(book: Rulebook, label: CrewLabel, leg: int, call_minute: int) -> Iterator[CrewLabel]:
    origin, home = book.legs[leg].origin, book.pool.home
    station = label.position.station
    if station == origin:
        labels = list(_board(book, label, leg, call_minute))
        yield from labels
        if labels and station != home and _going_home_is_pointless(book, label.position, call_minute):
            return
    elif origin != home and (station, origin) in book.routes:
        yield from _ride_and_board(book, label, leg, call_minute)
    if station != home:
        for at_home in labels_at_home(book, label):
            yield from _reach_and_board(book, at_home, leg, call_minute)


def _going_home_is_pointless(book: Rulebook, position: Position, call_minute: int) -> bool:
    """Whether a rest where the crew stands is free, and over no later than one at home would be."""
    pool, ready = book.pool, book.ready_minute(position)
    home_rest = min(pool.home_rest_minutes, pool.long_home_rest_minutes)
    return (
        ready <= max(call_minute, position.released_minute + home_rest)
        and not book.waiting_cost(position, max(call_minute, ready))
        and not book.is_near_limits(position)
    )


def _step(book: Rulebook, label: CrewLabel, activity: Activity) -> CrewLabel | None:
    position = book.after(label.position, activity)
    if position is None:
        return None
    cost = label.cost + book.waiting_cost(label.position, activity.start_minute) + book.activity_cost(activity)
    return CrewLabel(cost, position, (*label.activities, activity))


def _board(book: Rulebook, label: CrewLabel, leg: int, call_minute: int) -> Iterator[CrewLabel]:
    """Work the leg from where the crew stands: at once, after an interim release, or after full rest."""
    origin, destination, _, minutes, _ = book.legs[leg]
    released, ready = label.position.released_minute, book.ready_minute(label.position)
    starts = [max(call_minute, ready)]
    if call_minute < ready and origin != book.pool.home:
        quick_turns = {max(call_minute, released), max(call_minute, released + INTERIM_RELEASE_MINUTES)}
        starts += sorted(start for start in quick_turns if start < ready)
    for start in starts:
        if worked := _step(book, label, Activity(leg, origin, destination, start, start + minutes)):
            yield worked


def _ride(book: Rulebook, label: CrewLabel, route: Route, start_minute: int) -> CrewLabel | None:
    for origin, destination, minutes in route:
        onward = _step(book, label, Activity(None, origin, destination, start_minute, start_minute + minutes))
        if onward is None:
            return None
        label, start_minute = onward, start_minute + minutes
    return label


def _ride_and_board(book: Rulebook, label: CrewLabel, leg: int, call_minute: int) -> Iterator[CrewLabel]:
    """Ride to an away terminal, to arrive just in time or in time for a rest there."""
    position, pool = label.position, book.pool
    route = book.routes[position.station, book.legs[leg].origin]
    just_in_time = call_minute - route_minutes(route)
    ready = max(book.ready_minute(position), book.terms.first_minute)
    starts = [max(ready, just_in_time), max(ready, just_in_time - pool.away_rest_minutes)]
    if position.station != pool.home:
        now = max(position.released_minute, book.terms.first_minute)
        unpaid_wait_ends = min(position.released_minute + pool.detention_after_minutes, just_in_time)
        starts += [now, max(now, just_in_time), max(now, unpaid_wait_ends)]
    for start in dict.fromkeys(starts):
        if arrived := _ride(book, label, route, start):
            yield from _board(book, arrived, leg, call_minute)
