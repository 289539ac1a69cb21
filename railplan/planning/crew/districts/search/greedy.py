"""The last resort once time is up: each leg in turn goes to the crew that can work it most cheaply."""

from collections.abc import Iterable

from railplan.core.clock import MINUTES_PER_DAY
from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.allowance import keep_to
from railplan.planning.crew.districts.rules.district import District, Rosters
from railplan.planning.crew.districts.rules.labels import CrewLabel, labels_at_home, labels_to_work
from railplan.planning.crew.districts.search.drafts import Draft, Drafter


def roster_greedily(district: District, deadline: Deadline) -> Rosters:
    """Valid rosters, in a time that grows only with legs times crews."""
    drafter = Drafter(district)
    draft = drafter.blank
    for crew in range(len(district.crews)):
        draft = _sent_home_if_spare(drafter, draft, crew, next_leg=0)
    for leg, work in enumerate(district.legs):
        keep_to(deadline)
        able = [crew for crew, book in enumerate(drafter.books) if book.pool.may_work(work)]
        call_minute = work.call_minute
        worked = _cheapest(drafter, draft, _heads_of_queues(drafter, draft, able), leg, call_minute)
        # A call that is later than all others crosses none of them, so this ends.
        while worked is None:
            keep_to(deadline)
            worked = _cheapest(drafter, draft, able, leg, call_minute)
            later = (turn.train.start_minute for turn in draft.turns if turn.train.start_minute > call_minute)
            call_minute = min(later, default=call_minute + MINUTES_PER_DAY)
        draft = _sent_home_if_spare(drafter, *worked, next_leg=leg + 1)
    return drafter.rosters(drafter.finished(draft))


def _heads_of_queues(drafter: Drafter, draft: Draft, crews: Iterable[int]) -> list[int]:
    """Of each pool at each terminal, the crew that is ready first; and the next, if the statute may bar that one."""
    heads, served = [], set()
    for crew in sorted(crews, key=lambda crew: drafter.books[crew].ready_minute(draft.positions[crew])):
        book, position = drafter.books[crew], draft.positions[crew]
        if (queue := (book.pool.pool_id, position.station)) not in served:
            heads.append(crew)
            if not book.is_near_limits(position):
                served.add(queue)
    return heads


def _cheapest(
    drafter: Drafter, draft: Draft, crews: Iterable[int], leg: int, call_minute: int
) -> tuple[Draft, int] | None:
    options = []
    for crew in crews:
        book, position = drafter.books[crew], draft.positions[crew]
        sunk = book.waiting_cost(position, call_minute)  # or a crew that has waited long would wait for ever
        labels = labels_to_work(book, CrewLabel(0.0, position), leg, call_minute)
        options += [(label.cost - sunk, crew, label) for label in labels]
    for _, crew, label in sorted(options, key=lambda option: option[0]):
        if extended := drafter.extended(draft, crew, label):
            return extended, crew
    return None


def _sent_home_if_spare(drafter: Drafter, draft: Draft, crew: int, next_leg: int) -> Draft:
    """A crew stays away only if, within a day of its rest, a train leaves there for it and for each crew before it."""
    book, position, legs = drafter.books[crew], draft.positions[crew], drafter.district.legs
    if position.station == book.pool.home:
        return draft
    ready = book.ready_minute(position)
    trains = 0
    for leg in range(next_leg, len(legs)):
        if legs[leg].call_minute > ready + MINUTES_PER_DAY:
            break
        trains += legs[leg].origin == position.station and book.pool.may_work(legs[leg])
    if trains >= sum(other.station == position.station for other in draft.positions) and book.may_work_on(position):
        return draft
    return drafter.extended(draft, crew, labels_at_home(book, CrewLabel(0.0, position))[0]) or draft
