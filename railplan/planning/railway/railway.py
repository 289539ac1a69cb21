"""The railway as the fleet models see it: the extract's rows as plain objects, with defaults resolved."""

from collections.abc import Mapping
from dataclasses import dataclass

from railplan.core.clock import DAYS_PER_WEEK, in_daily_span
from railplan.core.settings import Settings
from railplan.planning.railway.consist import Consist, UnitType, Upkeep


@dataclass(frozen=True)
class DailySpan:
    """A value that holds between two times of day."""

    from_minute: int
    to_minute: int
    value: int

    def __contains__(self, minute: int) -> bool:
        return in_daily_span(minute, self.from_minute, self.to_minute)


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
    """A row of `light_moves`, or a chain of such rows, its `hops`. Without a departure it leaves at any time."""

    departure: int | None
    fixed_cost: float
    cost_per_unit: float
    source_row: int | None
    hops: tuple["LightMove", ...] = ()


@dataclass(frozen=True)
class Transfer:
    from_train: str
    to_train: str
    min_minutes: int
    max_minutes: int
    penalty: float | None


@dataclass(frozen=True)
class Railway:
    settings: Settings
    stations: Mapping[str, Station]
    trains: Mapping[str, Train]
    fleet: Mapping[str, UnitType]
    listed_consists: tuple[Consist, ...]
    light_moves: tuple[LightMove, ...]
    transfers: tuple[Transfer, ...]

    @property
    def cycle_minutes(self) -> int:
        return self.settings.cycle_minutes

    @property
    def assigns_single_units(self) -> bool:
        """Whether the assignment may regroup units, which it cannot if routing has to keep consists whole."""
        return self.settings.assignment.split_consists and self.settings.routes_single_units

    def ownership_cost(self, consist: Consist) -> float:
        """The cost of having the consist for one cycle."""
        return consist.total("ownership_cost_per_week") * self.settings.cycle_days / DAYS_PER_WEEK
