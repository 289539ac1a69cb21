"""What the next legs will cost from the crews' positions, as an assignment problem. It guides the beam search."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.allowance import keep_to
from railplan.planning.crew.districts.model.arcs import ArcMaker, Arcs, Array
from railplan.planning.crew.districts.rules.district import District, Position
from railplan.planning.crew.districts.rules.labels import CrewLabel, label_to_finish, labels_to_work
from railplan.planning.crew.districts.rules.rulebook import rulebooks

_BARRED_COST = 1e9  # finite, so that drafts which look hopeless can still be compared


class Standing(NamedTuple):
    """A crew's position, and whether it has let its ride home go."""

    pool_id: str
    position: Position
    stays: bool


class Lookahead:
    """Each leg is taken to end on time with a fresh crew of the pool that `pool_ids` gives it."""

    def __init__(self, district: District, pool_ids: Sequence[str], window: int, max_delay_minutes: int) -> None:
        self._legs, self._window, self._max_delay_minutes = district.legs, window, max_delay_minutes
        self._books = rulebooks(district)
        self._makers = {pool_id: ArcMaker(book) for pool_id, book in self._books.items()}
        self._pool_ids = np.array(pool_ids)
        self._rows: dict[Standing, Array] = {}
        self._after_legs: dict[int, Array] = {}

    def costs(self, drafts: Sequence[Sequence[Standing]], first_leg: int, deadline: Deadline) -> list[float]:
        """For each list of all crews' standings, the cost of the window from this leg and of finishing after it."""
        window = range(first_leg, min(first_leg + self._window, len(self._legs)))
        crews, columns = len(drafts[0]), np.array([*window, *[-1] * len(drafts[0])])
        self._update_rows({standing for draft in drafts for standing in draft}, window, deadline)
        place = {standing: number for number, standing in enumerate(self._rows)}
        rows = np.array([row[columns] for row in self._rows.values()])
        matrix = np.empty((len(columns), len(columns)))
        for number, leg in enumerate(window):
            matrix[crews + number] = self._after_leg(leg)[columns]
        costs = []
        for draft in drafts:
            keep_to(deadline)
            matrix[:crews] = rows[[place[standing] for standing in draft]]
            costs.append(float(matrix[linear_sum_assignment(matrix)].sum()))
        return costs

    def _after_leg(self, leg: int) -> Array:
        if leg not in self._after_legs:
            work, pool_id = self._legs[leg], str(self._pool_ids[leg])
            position = Position.at_start(work.destination, work.call_minute + work.minutes, work.minutes)
            (row,) = self._as_rows(pool_id, self._makers[pool_id].arcs([position], after_train=False), 1)
            row[: leg + 1] = _BARRED_COST
            self._after_legs[leg] = row
        return self._after_legs[leg]

    def _update_rows(self, standings: Iterable[Standing], window: range, deadline: Deadline) -> None:
        """A row has the cost of going on to each leg, and last that of finishing. Rows no longer wanted are dropped."""
        known, self._rows = self._rows, {}
        batches = defaultdict(list)
        for standing in standings:
            keep_to(deadline)
            book = self._books[standing.pool_id]
            if book.is_short_of_hours(standing.position) or not book.may_work_on(standing.position):
                self._rows[standing] = self._exact_row(standing, window, known.get(standing))
            elif standing in known:
                self._rows[standing] = known[standing]
            else:
                batches[standing.pool_id, standing.stays].append(standing)
        for (pool_id, stays), batch in batches.items():
            arcs = self._makers[pool_id].arcs([standing.position for standing in batch], False, staying=stays)
            self._rows.update(zip(batch, self._as_rows(pool_id, arcs, len(batch)), strict=True))

    def _as_rows(self, pool_id: str, arcs: Arcs, count: int) -> Array:
        rows = np.full((count, len(self._legs) + 1), _BARRED_COST)
        in_time = arcs.delay <= self._max_delay_minutes
        np.minimum.at(rows, (arcs.tail[in_time], arcs.leg[in_time]), arcs.cost[in_time])
        rows[:, :-1][:, self._pool_ids != pool_id] = _BARRED_COST
        return rows

    def _exact_row(self, standing: Standing, window: range, row: Array | None) -> Array:
        """From the rulebook, which is slow, so only as far as the window has come."""
        book, start = self._books[standing.pool_id], CrewLabel(0.0, standing.position)
        if row is None:
            row = np.append(np.where(self._pool_ids == standing.pool_id, np.nan, _BARRED_COST), 0.0)
            detention = book.waiting_cost(standing.position, book.terms.horizon_minute)
            row[-1] = detention if standing.stays else label_to_finish(book, start).cost
        for leg in window:
            if np.isnan(row[leg]):
                call = self._legs[leg].call_minute
                costs = [
                    label.cost
                    for label in labels_to_work(book, start, leg, call)
                    if label.activities[-1].start_minute - call <= self._max_delay_minutes
                    and not (standing.stays and any(work.origin == book.pool.home for work in label.activities))
                ]
                row[leg] = min(costs, default=_BARRED_COST)
        return row
