"""Timing a crew's chain of legs by the rulebook, with each delay carried on to the rest after it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railplan.planning.crew.districts.district import Activity, Position
from railplan.planning.crew.districts.network import Chains, Network, State
from railplan.planning.crew.districts.rulebook import INTERIM_RELEASE_MINUTES, Rulebook
from railplan.planning.crew.districts.ways import Way, way_to_finish, ways_to_work

_WAYS_KEPT = 6


class Schedule(NamedTuple):
    """Each crew's activities, before crews are put in turn and their days and hours are counted."""

    cost: float
    chains: Chains
    activities: list[tuple[Activity, ...]]
    states: list[State]


def time_chains(network: Network, chains: Chains) -> Schedule:
    """The cheapest timing of each chain. `states` are those in which the legs are really finished."""
    cost, activities, states = 0.0, [], []
    for crew, position, chain in zip(network.district.crews, network.positions, chains, strict=False):
        book = network.books[crew.pool_id]
        way = _time_chain(book, position, chain)
        cost += way.cost + bool(chain) * book.terms.hiring_cost
        activities.append(way.activities)
        for _, activity, position_after in follow(book, position, way.activities):
            if activity.leg is not None:
                states.append(network.state_after(crew.pool_id, activity.leg, position_after))
    return Schedule(cost, chains, activities, states)


def follow(
    book: Rulebook, position: Position, activities: Sequence[Activity]
) -> Iterator[tuple[Position, Activity, Position]]:
    """Each activity of a timed chain, between the positions before and after it."""
    for activity in activities:
        after = book.after(position, activity)
        assert after is not None, "a chain is timed by the same rulebook"
        yield position, activity, after
        position = after if activity.leg is None else _forget(after)


def _forget(position: Position) -> Position:
    """History counts only up to a chain's first train, as the tours after it may go to other crews."""
    return Position(*position[:4])


def _time_chain(book: Rulebook, position: Position, chain: Sequence[int]) -> Way:
    ways = [Way(0.0, position)]
    for step, leg in enumerate(chain):
        found = []
        for way in ways:
            direct = ways_to_work(book, way, leg, book.legs[leg].call_minute)
            found += direct
            if step + 1 < len(chain):
                for call in sorted({call for option in direct for call in _held_calls(book, option, chain[step + 1])}):
                    found += ways_to_work(book, way, leg, call)
        ways = [Way(way.cost, _forget(way.position), way.activities) for way in _undominated(found)]
    return min((way_to_finish(book, way) for way in ways), key=lambda way: way.cost)


def _held_calls(book: Rulebook, way: Way, next_leg: int) -> Iterator[int]:
    """Later calls for the leg just worked that bring a quick turn to the next one within a limit on duty."""
    position, leg, pool = way.position, book.legs[next_leg], book.pool
    route = book.routes.get((position.station, leg.origin))
    if route is None or pool.home in (position.station, leg.origin):
        return
    gap = leg.call_minute - position.released_minute
    slack = gap - sum(road.minutes for road in route)
    for limit in (pool.max_duty_minutes, pool.long_duty_minutes):
        hold = position.duty_minutes + gap + leg.minutes - limit
        if 0 < hold <= slack < INTERIM_RELEASE_MINUTES:
            yield way.activities[-1].start_minute + hold


def _undominated(ways: list[Way]) -> list[Way]:
    """The cheapest ways, less those that gain nothing in duty on a cheaper one that ends at the same time.

    Equally cheap ways keep their order, in which a ride just in time comes before a needless night away.
    """
    kept: list[Way] = []
    least_duty: dict[int, int] = {}
    for way in sorted(ways, key=lambda way: round(way.cost, 6)):
        _, released, duty, *_ = way.position
        if duty < least_duty.get(released, duty + 1):
            least_duty[released] = duty
            kept.append(way)
    return kept[:_WAYS_KEPT]
