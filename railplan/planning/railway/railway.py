"""The railway as the fleet models see it: the extract's rows as plain objects, with defaults resolved."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from railplan.core.clock import DAYS_PER_WEEK, MINUTES_PER_HOUR
from railplan.core.cycle import Cycle
from railplan.core.settings import Settings
from railplan.planning.railway.consist import UPKEEP, Consist, UnitType, Upkeep
from railplan.planning.railway.daily import Capacity, RunningTime
from railplan.planning.railway.user_rows import UserRow

End = Literal["front", "rear"]


@dataclass(frozen=True, eq=False)
class Station:
    """`stop_minutes` has an entry for each facility that the station has."""

    station_id: str
    connection_minutes: int
    stop_minutes: Mapping[Upkeep, int]
    fuel_price: float
    service_cost: float
    can_split: bool
    is_foreign: bool
    capacity: tuple[Capacity, ...]
    coupling_end: End | None = None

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
    """`earliest_arrival` and `latest_arrival` count from midnight of the day of departure.

    Without a `cost_per_standing` passenger, all must have a seat.
    """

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
    running_times: tuple[RunningTime, ...]
    cost_per_standing: float | None = None

    def duration_at(self, shift_minutes: int) -> int:
        """The running time when the departure is shifted."""
        departure = self.departure + shift_minutes
        return next((span.duration_minutes for span in self.running_times if departure in span), self.duration_minutes)

    def shortage_cost(self, active: Consist) -> float:
        """The cost of the passengers for whom the active units have no seat."""
        if self.cost_per_standing is None:
            return 0
        lacking = (self.passengers - active.total("seats"), self.passengers_first - active.total("seats_first"))
        return self.cost_per_standing * sum(max(0, seats) for seats in lacking)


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


@dataclass(frozen=True)
class Continuation:
    from_train: str
    to_train: str
    reverses: bool
    min_stop_minutes: int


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
    continuations: tuple[Continuation, ...] = ()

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

    @cached_property
    def has_home_depots(self) -> bool:
        return any(unit.home_depots for unit in self.fleet.values())

    @property
    def night_minute(self) -> int:
        return self.settings.assignment.night_hour * MINUTES_PER_HOUR

    @property
    def lists_formations(self) -> bool:
        return self.settings.assignment.listed_formations and bool(self.listed_consists)

    @property
    def chooses_formations(self) -> bool:
        """Whether a train's consist stands for all its units, so that none rides idle beside it."""
        return self.lists_formations and self.assigns_single_units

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
