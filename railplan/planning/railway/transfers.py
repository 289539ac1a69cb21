"""How long wagons wait between trains."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railplan.core.cycle import Cycle
from railplan.planning.railway.movement import Movement
from railplan.planning.railway.railway import Railway, Transfer


class Handover(NamedTuple):
    """The wagons of one arrival and the first departure that can take them, as positions among the movements."""

    transfer: Transfer
    arrival: int
    departure: int
    wait_minutes: int
    is_kept: bool


def wait_minutes(cycle: Cycle, transfer: Transfer, arrival: Movement, departure: Movement) -> int:
    return transfer.min_minutes + cycle.wait(arrival.arrival_minute + transfer.min_minutes, departure.departure_minute)


def keeps(cycle: Cycle, transfer: Transfer, arrival: Movement, departure: Movement) -> bool:
    """Whether the wagons make the departure in time. Movements with leeway do if any of their timings might."""
    leeway = arrival.leeway_minutes + departure.leeway_minutes
    return wait_minutes(cycle, transfer, arrival, departure) <= transfer.max_minutes + leeway


def handovers(railway: Railway, movements: Sequence[Movement]) -> Iterator[Handover]:
    runs_of = defaultdict(list)
    for index, movement in enumerate(movements):
        if movement.run:
            runs_of[movement.run[0]].append(index)
    for transfer in railway.transfers:
        for arrival in runs_of[transfer.from_train]:
            ends = ((railway.cycle, transfer, movements[arrival], movements[d]) for d in runs_of[transfer.to_train])
            is_missed, minutes, departure = min(
                (not keeps(*pair), wait_minutes(*pair), d)
                for d, pair in zip(runs_of[transfer.to_train], ends, strict=True)
            )
            yield Handover(transfer, arrival, departure, minutes, not is_missed)


def missed_transfers(railway: Railway, runs: Sequence[Movement]) -> list[Handover]:
    return [handover for handover in handovers(railway, runs) if not handover.is_kept]
