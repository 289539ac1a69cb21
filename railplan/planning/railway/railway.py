"""The railway as the fleet models see it: the extract's rows as plain objects, with defaults resolved."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from railplan.core.clock import DAYS_PER_WEEK, in_daily_span
from railplan.core.cycle import Cycle
from railplan.core.settings import Settings
from railplan.planning.railway.consist import UPKEEP, Consist, UnitType, Upkeep
from railplan.planning.railway.user_rows import UserRow


@dataclass(frozen=True)
class DailySpan:
    """A value that holds between two times of day."""

    from_minute: int
    to_minute: int
    value: int

    def __contains__(self, minute: int) -> bool:
        return in_daily_span(minute, self.from_minute, self.to_minute)

    def around(self, minute: int) -> tuple[float, float]:
        """The span's start and end, counted from a minute within it. One that lasts all day has neither."""
        if self.from_minute == self.to_minute:
            return -math.inf, math.inf
        day = Cycle.of_days(1)
        return -day.wait(self.from_minute, minute), day.wait(minute, self.to_minute)


@dataclass(frozen=True, eq=False)
class Station:
    """`stop_minutes` has an entry for each facility that the station has; `capacity` is in units."""

    station_id: str
    connection_minutes: int
    stop_minutes: Mapping[Upkeep, int]
    fuel_price: float
    service_cost: float
    can_split: bool
    is_foreign: bool
    capacity: tuple[DailySpan, ...]

    @property
    def has_rules(self) -> bool:
        """Whether it matters here how units come and go, and not only when."""
        return not self.can_split or bool(self.capacity) or self.is_foreign

    def slow_stop_minutes(self, upkeeps: Collection[Upkeep]) -> list[int]:
        """How long those of the stops take that do not fit into every connection, the shortest first."""
        stops = self.stop_minutes.items()
        return sorted({minutes for upkeep, minutes in stops if upkeep in upkeeps and minutes > self.connection_minutes})


@dataclass(frozen=True, eq=False)
class Service:
    """What trains and light moves have in common. `barred_types` may not be on it at all."""

    origin: str
    destination: str
    duration_minutes: int
    days: tuple[int, ...]
    distance: float
    max_units: int
    barred_types: frozenset[str]

    @property
    def hops(self) -> tuple["Service", ...]:
        """The rows of the extract that it follows."""
        return (self,)


@dataclass(frozen=True, eq=False)
class Train(Service):
    """`earliest_arrival` and `latest_arrival` count from midnight of the day of departure."""

    train_id: str
    departure: int
    tonnage: float
    hp_per_ton: float
    grade_factor: float
    min_units: int
    max_cars: int | None
    passengers: float
    passengers_first: float
    allowed_types: frozenset[str]
    less_preferred_types: frozenset[str]
    earlier_minutes: int
    later_minutes: int
    earliest_arrival: int | None
    latest_arrival: int | None
    coupling_minutes: int
    uncoupling_minutes: int
    running_times: tuple[DailySpan, ...]

    def duration_at(self, shift_minutes: int) -> int:
        """The running time when the departure is shifted."""
        departure = self.departure + shift_minutes
        return next((span.value for span in self.running_times if departure in span), self.duration_minutes)


@dataclass(frozen=True, eq=False)
class LightMove(Service):
    """A row of `light_moves`. Without a departure it leaves at any time."""

    departure: int | None
    fixed_cost: float
    cost_per_unit: float
    source_row: int | None


@dataclass(frozen=True, eq=False)
class LightChain(LightMove):
    """Any-time moves made one after the other, with a stay between each and the next."""

    moves: tuple[LightMove, ...]
    stays_minutes: tuple[int, ...]

    @property
    def hops(self) -> tuple[LightMove, ...]:
        return self.moves


@dataclass(frozen=True)
class Transfer:
    from_train: str
    to_train: str
    min_minutes: int
    max_minutes: int
    penalty: float | None


@dataclass(frozen=True, eq=False)
class Railway:
    """With `regroups_consists`, the models follow single units even where consists may not split at will."""

    settings: Settings
    stations: Mapping[str, Station]
    trains: Mapping[str, Train]
    fleet: Mapping[str, UnitType]
    listed_consists: tuple[Consist, ...]
    light_moves: tuple[LightMove, ...]
    transfers: tuple[Transfer, ...]
    regroups_consists: bool = False
    user_rows: tuple[UserRow, ...] = ()

    @cached_property
    def cycle(self) -> Cycle:
        return self.settings.cycle

    @cached_property
    def upkeeps(self) -> tuple[Upkeep, ...]:
        """The kinds of stop that some type needs."""
        return tuple(kind for kind in UPKEEP if any(unit.ranges[kind] < math.inf for unit in self.fleet.values()))

    @cached_property
    def any_time_moves(self) -> tuple[LightMove, ...]:
        return tuple(move for move in self.light_moves if move.departure is None)

    @property
    def routes_single_units(self) -> bool:
        return self.regroups_consists or self.settings.routes_single_units

    @property
    def assigns_single_units(self) -> bool:
        """Whether the assignment may regroup units, which it cannot if routing has to keep consists whole."""
        return self.regroups_consists or (self.settings.assignment.split_consists and self.routes_single_units)

    def with_assignment(self, **changes: object) -> "Railway":
        """The railway with some of the assignment's settings changed."""
        assignment = self.settings.assignment.model_copy(update=changes)
        return replace(self, settings=self.settings.model_copy(update={"assignment": assignment}))

    def commodities_in(self, consist: Consist) -> Mapping[Consist, int]:
        """What the assignment follows of a consist: its units, or the consist as a whole."""
        return consist.singles if self.assigns_single_units else {consist: 1}

    def ownership_cost(self, consist: Consist) -> float:
        """The cost of having the consist for one cycle."""
        return consist.total("ownership_cost_per_week") * self.settings.cycle_days / DAYS_PER_WEEK
