"""What holds between two times of each day."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from railplan.core.clock import in_daily_span
from railplan.core.cycle import Cycle
from railplan.planning.railway.consist import Consist

Measure = Literal["units", "cars", "length_metres"]
MEASURES: tuple[Measure, ...] = ("units", "cars", "length_metres")


@dataclass(frozen=True)
class DailySpan:
    from_minute: int
    to_minute: int

    def __contains__(self, minute: int) -> bool:
        return in_daily_span(minute, self.from_minute, self.to_minute)

    def around(self, minute: int) -> tuple[float, float]:
        """The span's start and end, counted from a minute within it. One that lasts all day has neither."""
        if self.from_minute == self.to_minute:
            return -math.inf, math.inf
        day = Cycle.of_days(1)
        return -day.wait(self.from_minute, minute), day.wait(minute, self.to_minute)


@dataclass(frozen=True)
class RunningTime(DailySpan):
    duration_minutes: int


class Stock(NamedTuple):
    """What a capacity counts: a measure of the units of some `types`, or of all if none is named.

    A stock that `is_away` is that of the units whose home depots are elsewhere, without those on a through train.
    """

    measure: Measure = "units"
    types: tuple[str, ...] = ()
    is_away: bool = False

    def of(self, consist: Consist) -> float:
        counted = (unit for unit in consist.units if not self.types or unit.type_id in self.types)
        return sum(1 if self.measure == "units" else getattr(unit, self.measure) for unit in counted)

    def in_words(self, amount: float) -> str:
        noun = "metres" if self.measure == "length_metres" else self.measure
        return f"{amount:g} {noun.removesuffix('s') if amount == 1 else noun}" + (
            f" of {' and '.join(self.types)}" if self.types else ""
        )


@dataclass(frozen=True)
class Capacity(DailySpan):
    stock: Stock
    most: float
