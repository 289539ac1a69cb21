"""Causes that show in one train or one transfer, before anything is solved."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from railplan.core.clock import clock_text
from railplan.core.errors import Cause
from railplan.planning.fleet.network.consists import permitted_consists, shortfalls
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement
from railplan.planning.railway.railway import Railway, Train, Transfer
from railplan.planning.railway.transfers import missed_transfers
from railplan.planning.railway.windows import shift_spans


def unpullable_trains(railway: Railway, candidates: Mapping[str, Sequence[Consist]]) -> Iterator[Cause]:
    for train_id, train in railway.trains.items():
        if not candidates[train_id]:
            yield _unpullable(railway, train)


def closed_windows(railway: Railway, shifting: bool = True) -> Iterator[Cause]:
    """Trains that cannot arrive when they should, however they are shifted."""
    for train_id, train in railway.trains.items():
        if shift_spans(train if shifting else replace(train, earlier_minutes=0, later_minutes=0)):
            continue
        wide = shift_spans(replace(train, earlier_minutes=720, later_minutes=720))
        shift = min((end for span in wide for end in span), key=abs, default=None)
        if shift is None:
            remedy = "Correct its earliest_arrival or latest_arrival."
        else:
            remedy = (
                f"Set its {'later' if shift > 0 else 'earlier'}_minutes to {abs(shift)}, or widen its arrival times."
            )
        arrival = clock_text(train.departure + train.duration_at(0))
        message = f"Train {train_id} arrives at {arrival}, and no departure in its window meets its arrival times."
        yield Cause("window", (train_id,), message, remedy)


def broken_transfers(railway: Railway, runs: Sequence[Movement]) -> Iterator[Cause]:
    """The transfers that must be kept, and at these times are not."""
    longest: dict[Transfer, int] = {}
    for transfer, _, _, wait, _ in missed_transfers(railway, runs):
        if transfer.penalty is None:
            longest[transfer] = max(wait, longest.get(transfer, 0))
    for transfer, wait in longest.items():
        yield Cause(
            "transfer",
            (transfer.from_train, transfer.to_train),
            f"Wagons from {transfer.from_train} wait {wait} minutes for {transfer.to_train}, "
            f"and may wait {transfer.max_minutes}.",
            f"Raise the transfer's max_minutes to {wait}, give it a penalty, or let the trains shift further.",
        )


def _unpullable(railway: Railway, train: Train) -> Cause:
    def worst_share(consist: Consist) -> float:
        return min((supplied / needed for needed, supplied in shortfalls(train, consist).values()), default=1)

    nearest = max(permitted_consists(railway, train), key=worst_share, default=None)
    if nearest is None:
        message = f"No consist is permitted on train {train.train_id}."
        remedy = "Check its types, max_units, max_cars and cab_signal, and the types prohibited at its ends."
        return Cause("power", (train.train_id,), message, remedy)
    lacking = shortfalls(train, nearest)
    gaps = " and ".join(f"{math.ceil(needed - supplied):,} {name}" for name, (needed, supplied) in lacking.items())
    demands = {"units": "min_units", "seats": "passengers", "first-class seats": "passengers_first"}
    limits: dict[str, float] = {}
    for name, (needed, supplied) in lacking.items():
        column = demands.get(name, "tonnage")
        limits[column] = min(limits.get(column, math.inf), getattr(train, column) * supplied / needed)
    lowered = " and ".join(f"{column} to {math.floor(limit + 1e-6)}" for column, limit in limits.items())
    message = f"No consist can work train {train.train_id}: the strongest that is permitted, {nearest}, lacks {gaps}."
    return Cause("power", (train.train_id,), message, f"Lower its {lowered}, or permit a stronger consist.")
