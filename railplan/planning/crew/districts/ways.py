"""The legal ways in which a crew can reach a leg and work it, or see out the horizon."""

from collections.abc import Iterator
from typing import NamedTuple

from railplan.planning.crew.districts import statute
from railplan.planning.crew.districts.district import Activity, Position
from railplan.planning.crew.districts.roads import Route, route_minutes
from railplan.planning.crew.districts.rulebook import INTERIM_RELEASE_MINUTES, Rulebook


class Way(NamedTuple):
    """What a crew has done so far, what that cost, and where it leaves the crew."""

    cost: float
    position: Position
    activities: tuple[Activity, ...] = ()


def ways_to_work(book: Rulebook, way: Way, leg: int, call_minute: int) -> list[Way]:
    """Continuations that end with the leg worked, from `call_minute` or as soon after as they can. Never empty."""
    call_minute = max(call_minute, book.terms.first_minute)
    ways = list(_reach_and_board(book, way, leg, call_minute))
    if ways:
        return ways
    # Only the month's hours can bar every way. Wait until the ride out, and a rest after it, fall in the next month.
    call_minute = max(call_minute, _next_month_minute(book, way.position))
    if book.legs[leg].origin != book.pool.home:
        call_minute += route_minutes(book.routes[book.pool.home, book.legs[leg].origin]) + book.pool.away_rest_minutes
    return list(_reach_and_board(book, way, leg, call_minute))


def way_to_finish(book: Rulebook, way: Way) -> Way:
    """The cheaper of staying until the horizon's end and riding home; its cost includes the last detention."""
    detention = book.waiting_cost(way.position, book.terms.horizon_minute)
    staying = way._replace(cost=way.cost + detention)
    return min([staying, *ways_home(book, way)], key=lambda option: option.cost) if detention else staying


def ways_home(book: Rulebook, way: Way) -> list[Way]:
    """Ride home at once, or after a rest if that makes the crew ready sooner by cutting a long tour in two."""
    route = book.routes[way.position.station, book.pool.home]
    now = max(way.position.released_minute, book.terms.first_minute)
    at_once = _ride(book, way, route, now) or _ride(book, way, route, _next_month_minute(book, way.position))
    if at_once is None:
        return []
    rested = book.ready_minute(way.position)
    if now < rested < book.ready_minute(at_once.position) - route_minutes(route) - book.pool.home_rest_minutes:
        return [at_once, *filter(None, [_ride(book, way, route, rested)])]
    return [at_once]


def _next_month_minute(book: Rulebook, position: Position) -> int:
    return statute.month_start_minute(book.terms.start_date, position.month + 1)


def _reach_and_board(book: Rulebook, way: Way, leg: int, call_minute: int) -> Iterator[Way]:
    origin, home = book.legs[leg].origin, book.pool.home
    station = way.position.station
    if station == origin:
        ways = list(_board(book, way, leg, call_minute))
        yield from ways
        if ways and station != home and _going_home_is_pointless(book, way.position, call_minute):
            return
    elif origin != home and (station, origin) in book.routes:
        yield from _ride_and_board(book, way, leg, call_minute)
    if station != home:
        for at_home in ways_home(book, way):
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


def _step(book: Rulebook, way: Way, activity: Activity) -> Way | None:
    position = book.after(way.position, activity)
    if position is None:
        return None
    cost = way.cost + book.waiting_cost(way.position, activity.start_minute) + book.activity_cost(activity)
    return Way(cost, position, (*way.activities, activity))


def _board(book: Rulebook, way: Way, leg: int, call_minute: int) -> Iterator[Way]:
    """Work the leg from where the crew stands: at once, after an interim release, or after full rest."""
    origin, destination, _, minutes, _ = book.legs[leg]
    released, ready = way.position.released_minute, book.ready_minute(way.position)
    starts = [max(call_minute, ready)]
    if call_minute < ready and origin != book.pool.home:
        quick_turns = {max(call_minute, released), max(call_minute, released + INTERIM_RELEASE_MINUTES)}
        starts += sorted(start for start in quick_turns if start < ready)
    for start in starts:
        if worked := _step(book, way, Activity(leg, origin, destination, start, start + minutes)):
            yield worked


def _ride(book: Rulebook, way: Way, route: Route, start_minute: int) -> Way | None:
    for origin, destination, minutes in route:
        onward = _step(book, way, Activity(None, origin, destination, start_minute, start_minute + minutes))
        if onward is None:
            return None
        way, start_minute = onward, start_minute + minutes
    return way


def _ride_and_board(book: Rulebook, way: Way, leg: int, call_minute: int) -> Iterator[Way]:
    """Ride to an away terminal, to arrive just in time or in time for a rest there."""
    position, pool = way.position, book.pool
    route = book.routes[position.station, book.legs[leg].origin]
    just_in_time = call_minute - route_minutes(route)
    ready = max(book.ready_minute(position), book.terms.first_minute)
    starts = [max(ready, just_in_time), max(ready, just_in_time - pool.away_rest_minutes)]
    if position.station != pool.home:
        now = max(position.released_minute, book.terms.first_minute)
        unpaid_wait_ends = min(position.released_minute + pool.detention_after_minutes, just_in_time)
        starts += [now, max(now, just_in_time), max(now, unpaid_wait_ends)]
    for start in dict.fromkeys(starts):
        if arrived := _ride(book, way, route, start):
            yield from _board(book, arrived, leg, call_minute)
