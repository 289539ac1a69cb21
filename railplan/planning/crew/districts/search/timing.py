"""Timing a crew's chain of legs by the rulebook, with each delay carried on to the rest after it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railplan.planning.crew.districts.model.network import Chains, ConnectionNetwork, LegState
from railplan.planning.crew.districts.rules.district import Activity, Position
from railplan.planning.crew.districts.rules.labels import CrewLabel, label_to_finish, labels_to_work
from railplan.planning.crew.districts.rules.rulebook import INTERIM_RELEASE_MINUTES, Rulebook
from railplan.planning.crew.districts.tuning import REFINEMENT


class TimedChains(NamedTuple):
    """Each crew's activities, before crews are put in turn and their days and hours are counted."""

    cost: float
    chains: Chains
    activities: list[tuple[Activity, ...]]
    states: list[LegState]


def time_chains(network: ConnectionNetwork, chains: Chains) -> TimedChains:
    """The cheapest timing of each chain. `states` are those in which the legs are really finished."""
    cost, activities, states = 0.0, [], []
    for crew, position, chain in zip(network.district.crews, network.positions, chains, strict=False):
        book = network.books[crew.pool_id]
        label = _time_chain(book, position, chain)
        cost += label.cost + bool(chain) * book.terms.hiring_cost
        activities.append(label.activities)
        for _, activity, position_after in follow(book, position, label.activities):
            if activity.leg is not None:
                states.append(network.state_after(crew.pool_id, activity.leg, position_after))
    return TimedChains(cost, chains, activities, states)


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


def _time_chain(book: Rulebook, position: Position, chain: Sequence[int]) -> CrewLabel:
    labels = [CrewLabel(0.0, position)]
    for step, leg in enumerate(chain):
        found = []
        for label in labels:
            direct = labels_to_work(book, label, leg, book.legs[leg].call_minute)
            found += direct
            if step + 1 < len(chain):
                for call in sorted({call for option in direct for call in _held_calls(book, option, chain[step + 1])}):
                    found += labels_to_work(book, label, leg, call)
        labels = [CrewLabel(label.cost, _forget(label.position), label.activities) for label in _undominated(found)]
    return min((label_to_finish(book, label) for label in labels), key=lambda label: label.cost)


def _held_calls(book: Rulebook, label: CrewLabel, next_leg: int) -> Iterator[int]:
    """Later calls for the leg just worked that bring a quick turn to the next one within a limit on duty."""
    position, leg, pool = label.position, book.legs[next_leg], book.pool
    route = book.routes.get((position.station, leg.origin))
    if route is None or pool.home in (position.station, leg.origin):
        return
    gap = leg.call_minute - position.released_minute
    slack = gap - sum(link.minutes for link in route)
    for limit in (pool.max_duty_minutes, pool.long_duty_minutes):
        hold = position.duty_minutes + gap + leg.minutes - limit
        if 0 < hold <= slack < INTERIM_RELEASE_MINUTES:
            yield label.activities[-1].start_minute + hold


def _undominated(labels: list[CrewLabel]) -> list[CrewLabel]:
    """The cheapest labels, less those that gain nothing in duty on a cheaper one that ends at the same time.

    Equally cheap labels keep their order, in which a ride just in time comes before a needless night away.
    """
    kept: list[CrewLabel] = []
    least_duty: dict[int, int] = {}
    for label in sorted(labels, key=lambda label: round(label.cost, 6)):
        _, released, duty, *_ = label.position
        if duty < least_duty.get(released, duty + 1):
            least_duty[released] = duty
            kept.append(label)
    return kept[: REFINEMENT.labels_kept]
