"""Rosters under construction, leg by leg, with each crew's true history and with FIFO kept at every step."""

from collections.abc import Iterator
from typing import NamedTuple

from railplan.planning.crew.districts.rules.district import NEVER, Activity, District, Position, Rosters
from railplan.planning.crew.districts.rules.labels import CrewLabel, label_to_finish
from railplan.planning.crew.districts.rules.rulebook import Rulebook, rulebooks


class CallInTurn(NamedTuple):
    """A rested crew of a FIFO pool goes on a train."""

    pool_id: str
    ready_minute: int
    position: Position
    train: Activity


class Trail(NamedTuple):
    """The activities given out so far, last first. Drafts share their common past."""

    crew: int
    activities: tuple[Activity, ...]
    earlier: "Trail | None"


class Draft(NamedTuple):
    """`cost` runs up to each crew's last release. `turns` are those that a later call could still cross."""

    cost: float
    positions: tuple[Position, ...]
    turns: tuple[CallInTurn, ...] = ()
    trail: Trail | None = None


class Drafter:
    """Extends the drafts of one district. Crews go by their index in it."""

    def __init__(self, district: District) -> None:
        self.district = district
        by_pool = rulebooks(district)
        self.books = [by_pool[crew.pool_id] for crew in district.crews]
        self._members = {name: [i for i, book in enumerate(self.books) if book is by_pool[name]] for name in by_pool}
        self.blank = Draft(0.0, tuple(crew.position for crew in district.crews))

    def extended(self, draft: Draft, crew: int, label: CrewLabel, is_one_of_several: bool = False) -> Draft | None:
        """The draft once the crew has followed a label that starts at its position; None if that breaks FIFO.

        If the train `is_one_of_several` that are called at once, those ahead in the queue may yet take the others.
        """
        book, turns = self.books[crew], draft.turns
        if book.pool.fifo:
            turn = _turn_in(book, draft.positions[crew], label)
            if turn is not None:
                if _crosses(book, turn, turns) or (not is_one_of_several and self._jumps_queue(draft, crew, turn)):
                    return None
                first_release = min(draft.positions[other].released_minute for other in self._members[turn.pool_id])
                turns = (*(old for old in turns if _still_matters(old, turn.pool_id, first_release)), turn)
            if _is_passed_over(book, label.position, NEVER, turns):
                return None
        positions = (*draft.positions[:crew], label.position, *draft.positions[crew + 1 :])
        return Draft(draft.cost + label.cost, positions, turns, Trail(crew, label.activities, draft.trail))

    def finished(self, draft: Draft) -> Draft:
        """The draft with every crew seen to the horizon's end. One that would come home out of turn stays away."""
        for crew, book in enumerate(self.books):
            position = draft.positions[crew]
            label = label_to_finish(book, CrewLabel(0.0, position))
            stays = draft._replace(cost=draft.cost + book.waiting_cost(position, book.terms.horizon_minute))
            draft = (self.extended(draft, crew, label) if label.activities else None) or stays
        return draft

    def rosters(self, draft: Draft) -> Rosters:
        rosters: Rosters = {crew.crew_id: [] for crew in self.district.crews}
        for step in reversed(list(_steps(draft.trail))):
            rosters[self.district.crews[step.crew].crew_id] += step.activities
        return rosters

    def leaves_nobody_out(self, draft: Draft) -> bool:
        """Whether no crew of a finished draft is passed over for good."""
        crews = zip(self.books, draft.positions, strict=True)
        return not any(_is_passed_over(book, position, NEVER, draft.turns) for book, position in crews)

    def _jumps_queue(self, draft: Draft, crew: int, turn: CallInTurn) -> bool:
        waiting = (draft.positions[other] for other in self._members[turn.pool_id] if other != crew)
        return any(
            at.station == turn.train.origin and _is_passed_over(self.books[crew], at, NEVER, (turn,)) for at in waiting
        )


def _crosses(book: Rulebook, turn: CallInTurn, turns: tuple[CallInTurn, ...]) -> bool:
    """Whether, of this turn and an earlier one, the crew that was ready first leaves last."""
    return _is_passed_over(book, turn.position, turn.train.start_minute, turns) or any(
        old.pool_id == turn.pool_id and _is_passed_over(book, old.position, old.train.start_minute, (turn,))
        for old in turns
    )


def _turn_in(book: Rulebook, position: Position, label: CrewLabel) -> CallInTurn | None:
    """A label holds one train at most."""
    for activity in label.activities:
        if activity.leg is not None:
            ready = book.ready_minute(position)
            return CallInTurn(book.pool.pool_id, ready, position, activity) if ready <= activity.start_minute else None
        after = book.after(position, activity)
        assert after is not None, "a label is made by the same rulebook"
        position = after
    return None


def _is_passed_over(book: Rulebook, position: Position, leaves_minute: int, turns: tuple[CallInTurn, ...]) -> bool:
    """Whether a crew that was ready later takes a train, which this one may work, while this one waits."""
    ready = book.ready_minute(position)
    return any(
        ready < turn.ready_minute
        and turn.train.origin == position.station
        and turn.pool_id == book.pool.pool_id
        and turn.train.start_minute < leaves_minute
        and book.after(position, turn.train) is not None
        for turn in turns
    )


def _still_matters(turn: CallInTurn, pool_id: str, first_release_minute: int) -> bool:
    return turn.pool_id != pool_id or turn.train.start_minute > first_release_minute


def _steps(trail: Trail | None) -> Iterator[Trail]:
    while trail is not None:
        yield trail
        trail = trail.earlier
