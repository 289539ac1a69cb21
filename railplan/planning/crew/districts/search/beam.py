"""A beam search over the legs, for districts in which days in a row, monthly hours or the longest delay bind.

The network forgets a crew's history, so it cannot see that a rest away now saves a late train next week. Here each
draft carries every crew's history. Drafts are ranked by their cost so far plus a lookahead, and the best go on.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import takewhile
from operator import le

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.allowance import OutOfTimeError, keep_to
from railplan.planning.crew.districts.model.lookahead import Lookahead, Standing
from railplan.planning.crew.districts.rules.district import District, Position, Rosters
from railplan.planning.crew.districts.rules.labels import CrewLabel, every_label_at_home, every_label_to_work
from railplan.planning.crew.districts.rules.rulebook import Rulebook, district_cost, longest_delay
from railplan.planning.crew.districts.search.drafts import Draft, Drafter
from railplan.planning.crew.districts.search.rolling import window_legs
from railplan.planning.crew.districts.tuning import BEAM

_LABELS_CACHED = 20_000


def search_beam(
    district: District, known: Rosters, target_cost: float, max_delay_minutes: int, effort: float, deadline: Deadline
) -> tuple[Rosters, bool]:
    """Cheaper rosters within the longest delay, or else the known ones; and whether the deadline ended the search.

    `target_cost` is the least that is hoped for.
    """
    best, best_cost = known, district_cost(district, known)
    if longest_delay(district, known) > max_delay_minutes:
        best_cost = math.inf
    if best_cost <= target_cost + 0.005:
        return known, False
    beam = _Beam(district, known, max_delay_minutes, deadline)
    effort_per_width, fruitless = len(district.legs) * BEAM.drafts_per_leg * beam.effort_per_draft, 0
    for width in BEAM.widths:
        # With no valid rosters in hand, time that the user has allowed is better spent than left.
        must_go_on = best_cost == math.inf and effort >= BEAM.effort and deadline.seconds_left < math.inf
        if beam.effort + width * effort_per_width > effort and not must_go_on:
            break
        effort_before = beam.effort
        try:
            draft = beam.run(width, best_cost, best_cost - target_cost)
        except OutOfTimeError:
            return best, True
        effort_per_width = (beam.effort - effort_before) / width
        fruitless = 0 if draft or best_cost == math.inf else fruitless + 1
        if draft:
            best, best_cost = beam.drafter.rosters(draft), draft.cost
        is_close = best_cost <= target_cost * (1 + BEAM.close_enough)
        if is_close or not beam.was_full or (fruitless >= BEAM.passes_without_gain and len(district.crews) > 2):
            break
    return best, False


class _Beam:
    """`effort` counts the drafts valued, weighted by the lookahead's size. `was_full` is true if any were dropped."""

    def __init__(self, district: District, known: Rosters, max_delay_minutes: int, deadline: Deadline) -> None:
        self.drafter, self._legs = Drafter(district), district.legs
        self._max_delay_minutes, self._deadline = max_delay_minutes, deadline
        pool_of = {work.leg: crew.pool_id for crew in district.crews for work in known[crew.crew_id]}
        pool_ids, window = [pool_of[leg] for leg in range(len(self._legs))], window_legs(district)
        self._lookahead = Lookahead(district, pool_ids, window, max_delay_minutes)
        self.effort, self.was_full = 0.0, False
        self.effort_per_draft = 1 + ((min(window, len(self._legs)) + len(district.crews)) / BEAM.lookahead_size) ** 2
        self._labels_to_work = lru_cache(_LABELS_CACHED)(self._labels_in_time)
        self._labels_at_home = lru_cache(_LABELS_CACHED)(every_label_at_home)
        self._limbo_binds = any(
            book.runs_short_of_limbo(crew.position, known[crew.crew_id])
            for crew, book in zip(district.crews, self.drafter.books, strict=True)
        )

    def run(self, width: int, ceiling_cost: float, gap_cost: float) -> Draft | None:
        """The cheapest complete draft below the ceiling. No leg is given more needless delay than the gap pays for."""
        drafts, self.was_full = [self.drafter.blank], False
        for crew in range(len(self.drafter.books)):
            drafts = [child for draft in drafts for child in self._stay_or_ride(draft, crew)]
            if len(drafts) > width:
                drafts = self._best(drafts, width, next_leg=0, crews_decided=crew + 1)
        for leg in range(len(self._legs)):
            children = [
                child
                for draft in drafts
                for crew, worked in self._crew_the_leg(draft, leg, gap_cost)
                for child in self._stay_or_ride(worked, crew)
                if child.cost < ceiling_cost
            ]
            drafts = self._best(self._undominated(children), width, leg + 1, len(self.drafter.books))
        finished = filter(self.drafter.leaves_nobody_out, map(self.drafter.finished, drafts))
        best = min(finished, key=lambda draft: draft.cost, default=None)
        return best if best and best.cost < ceiling_cost - 0.005 else None

    def _crew_the_leg(self, draft: Draft, leg: int, gap_cost: float) -> Iterator[tuple[int, Draft]]:
        keep_to(self._deadline)
        books, work = self.drafter.books, self._legs[leg]
        able = [crew for crew, book in enumerate(books) if book.pool.may_work(work)]
        together = takewhile(lambda other: other.call_minute == work.call_minute, self._legs[leg + 1 :])
        is_one_of_several = any(other.origin == work.origin for other in together)
        tried: Counter[tuple[str, str]] = Counter()
        options = []
        for crew in sorted(able, key=lambda crew: books[crew].ready_minute(draft.positions[crew])):
            book, position = books[crew], draft.positions[crew]
            queue = (book.pool.pool_id, position.station)
            # Whoever is on the spot and away from home may make a quick turn, wherever it is in the queue.
            if tried[queue] < BEAM.crews_per_terminal or work.origin == position.station != book.pool.home:
                found = [
                    (label.activities[-1].start_minute, crew, worked)
                    for label in self._labels_to_work(book, position, leg)
                    if (worked := self.drafter.extended(draft, crew, label, is_one_of_several))
                ]
                tried[queue] += bool(found) and not book.is_near_limits(position)
                options += found
        earliest = min((start for start, _, _ in options), default=0)
        for start, crew, worked in options:
            book = books[crew]
            round_trip_cost = 2 * book.longest_ride_minutes * book.pool.taxi_cost_per_minute
            if (start - earliest) * book.terms.delay_cost_per_minute <= gap_cost + round_trip_cost:
                yield crew, worked

    def _labels_in_time(self, book: Rulebook, position: Position, leg: int) -> list[CrewLabel]:
        latest = self._legs[leg].call_minute + self._max_delay_minutes
        labels = every_label_to_work(book, position, leg)
        return [label for label in labels if label.activities[-1].start_minute <= latest]

    def _stay_or_ride(self, draft: Draft, crew: int) -> Iterator[Draft]:
        """The ride home is decided at once, so that every queue is known when its next train is called."""
        yield draft
        book, position = self.drafter.books[crew], draft.positions[crew]
        if position.station != book.pool.home:
            rides = (self.drafter.extended(draft, crew, label) for label in self._labels_at_home(book, position))
            yield from filter(None, rides)

    def _undominated(self, drafts: list[Draft]) -> list[Draft]:
        """Of drafts whose crews stand alike, those that no cheaper one matches in every crew's history."""
        kept: list[Draft] = []
        histories: dict[object, list[list[int]]] = defaultdict(list)
        for draft in sorted(drafts, key=lambda draft: draft.cost):
            crews = sorted(
                ((book.pool.pool_id, at.station, book.ready_minute(at), *book.outlook(at)), at.totals[1:])
                for book, at in zip(self.drafter.books, draft.positions, strict=True)
            )
            history = [minutes for _, totals in crews for minutes in totals]
            rivals = histories[tuple(standing for standing, _ in crews)]
            if not any(all(map(le, rival, history)) for rival in rivals):
                rivals.append(history)
                kept.append(draft)
        return kept

    def _best(self, drafts: list[Draft], width: int, next_leg: int, crews_decided: int) -> list[Draft]:
        if len(drafts) <= width:
            return drafts
        self.was_full = True
        self.effort += len(drafts) * self.effort_per_draft
        standings = [self._standings(draft.positions, crews_decided) for draft in drafts]
        ahead = self._lookahead.costs(standings, next_leg, self._deadline)
        ranked = sorted(
            (round(draft.cost + cost, 2), sum(at.consecutive_days for at in draft.positions), number)
            for number, (draft, cost) in enumerate(zip(drafts, ahead, strict=True))
        )
        in_order = [drafts[number] for _, _, number in ranked]
        return (_spread_over_limbo(in_order) if self._limbo_binds else in_order)[:width]

    def _standings(self, positions: Sequence[Position], crews_decided: int) -> list[Standing]:
        return [
            Standing(book.pool.pool_id, position, crew < crews_decided and position.station != book.pool.home)
            for crew, (book, position) in enumerate(zip(self.drafter.books, positions, strict=True))
        ]


def _spread_over_limbo(drafts: list[Draft]) -> list[Draft]:
    """Saving limbo costs now and pays beyond the lookahead, so the best draft at each level of it comes first."""
    seen: Counter[int] = Counter()
    ranks = []
    for draft in drafts:
        level = sum(at.totals.limbo_minutes for at in draft.positions) // BEAM.limbo_step_minutes
        ranks.append(seen[level])
        seen[level] += 1
    return [drafts[number] for number in sorted(range(len(drafts)), key=ranks.__getitem__)]
