"""Unit types, and the groups of units that work trains."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Literal

Upkeep = Literal["fuel", "service"]
UPKEEP: tuple[Upkeep, Upkeep] = ("fuel", "service")


@dataclass(frozen=True, order=True)
class UnitType:
    """A row of the fleet table. A range without limit is infinite."""

    type_id: str
    count: int | None = field(compare=False)
    horsepower: float = field(compare=False)
    tonnage_rating: float = field(compare=False)
    axles: int = field(compare=False)
    cars: int = field(compare=False)
    seats: float = field(compare=False)
    seats_first: float = field(compare=False)
    cab_signal: bool = field(compare=False)
    ownership_cost_per_week: float = field(compare=False)
    active_cost_per_hour: float = field(compare=False)
    deadhead_cost_per_hour: float = field(compare=False)
    cost_per_distance: float = field(compare=False)
    fuel_per_distance: float = field(compare=False)
    ranges: Mapping[Upkeep, float] = field(compare=False)
    length_metres: float = field(default=0, compare=False)
    home_depots: frozenset[str] = field(default=frozenset(), compare=False)

    def may_spend_night_at(self, *station_ids: str) -> bool:
        """Whether one of the stations is a home depot. A type without any is at home everywhere."""
        return not self.home_depots or not self.home_depots.isdisjoint(station_ids)


@dataclass(frozen=True, eq=False)
class Consist:
    """Units that travel coupled. Two consists of the same units are equal."""

    units: tuple[UnitType, ...]

    @classmethod
    def of(cls, units: Iterable[UnitType]) -> "Consist":
        return cls(tuple(sorted(units)))

    @classmethod
    def coupled(cls, consists: Iterable["Consist"]) -> "Consist":
        return cls.of(unit for consist in consists for unit in consist.units)

    @cached_property
    def type_ids(self) -> tuple[str, ...]:
        return tuple(unit.type_id for unit in self.units)

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.type_ids)

    @cached_property
    def ranges(self) -> dict[Upkeep, float]:
        """How far the consist gets between stops: as far as its weakest unit."""
        return {upkeep: min(unit.ranges[upkeep] for unit in self.units) for upkeep in UPKEEP}

    @cached_property
    def singles(self) -> Counter["Consist"]:
        """The consist taken apart."""
        return Counter(Consist((unit,)) for unit in self.units)

    @cached_property
    def parts(self) -> list["Consist"]:
        """Every group of its units, the longest first."""
        groups = product(*([(unit,) * n for n in range(count + 1)] for unit, count in Counter(self.units).items()))
        return sorted((Consist(sum(group, ())) for group in groups if any(group)), reverse=True)

    @property
    def size(self) -> int:
        return len(self.units)

    def without(self, part: "Consist") -> "Consist":
        return Consist.of((Counter(self.units) - Counter(part.units)).elements())

    def total(self, attribute: str) -> float:
        """The sum of one of the fleet table's columns over the units."""
        if attribute not in self._totals:
            self._totals[attribute] = sum(getattr(unit, attribute) for unit in self.units)
        return self._totals[attribute]

    @cached_property
    def _totals(self) -> dict[str, float]:
        return {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Consist) and self.type_ids == other.type_ids

    def __lt__(self, other: "Consist") -> bool:
        return (self.size, self.type_ids) < (other.size, other.type_ids)

    def __hash__(self) -> int:
        return hash(self.type_ids)

    def __str__(self) -> str:
        return " + ".join(f"{count} × {type_id}" for type_id, count in self.counts.items())
