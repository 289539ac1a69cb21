"""One district's crew problem, as plain data that a worker process can be sent."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from railplan.planning.crew.districts.rules.statute import MonthTotals

NEVER = 10**9
"""Stands for a limit in minutes that is never reached."""


class Leg(NamedTuple):
    """A train to be worked. Its minutes span the whole duty, before and after the run."""

    origin: str
    destination: str
    call_minute: int
    minutes: int
    reserved_for: tuple[str, ...] = ()


class Position(NamedTuple):
    """Where a crew was last released, and all of its past that the rules look at."""

    station: str
    released_minute: int
    duty_minutes: int
    tour_start_minute: int
    consecutive_days: int = 0
    totals: MonthTotals = MonthTotals()

    @classmethod
    def at_start(cls, station: str, released: int, duty: int = 0, days: int = 0, month_minutes: int = 0) -> "Position":
        """A position as the `crews` table gives it, in which the last tour is taken to have had no break."""
        return cls(station, released, duty, released - duty, days, MonthTotals(0, month_minutes))


class Activity(NamedTuple):
    """A train worked (`leg` is its index in the district) or a taxi ride (`leg` is None)."""

    leg: int | None
    origin: str
    destination: str
    start_minute: int
    end_minute: int

    @property
    def minutes(self) -> int:
        return self.end_minute - self.start_minute


class Crew(NamedTuple):
    crew_id: str
    pool_id: str
    position: Position


Rosters = dict[str, list[Activity]]
"""Each crew's activities in order, by its id."""


@dataclass(frozen=True)
class DistrictTerms:
    """What holds in every district. No activity starts before `first_minute`. Only pool sizing has a `hiring_cost`."""

    first_minute: int
    horizon_minute: int
    delay_cost_per_minute: float
    statutory: bool
    start_date: date | None
    seed: int = 0
    hiring_cost: float = 0.0


@dataclass(frozen=True)
class Pool:
    """A pool's rules and rates, with the statute's limits already applied where they are stricter."""

    pool_id: str
    home: str
    fifo: bool
    wage_per_minute: float
    taxi_cost_per_minute: float
    detention_cost_per_minute: float
    detention_after_minutes: int
    max_duty_minutes: int
    home_rest_minutes: int
    long_home_rest_minutes: int
    long_duty_minutes: int
    away_rest_minutes: int
    guarantee_per_minute: float

    def may_work(self, leg: Leg) -> bool:
        return leg.minutes <= self.max_duty_minutes and (not leg.reserved_for or self.pool_id in leg.reserved_for)


class TaxiLink(NamedTuple):
    station_a: str
    station_b: str
    minutes: int


@dataclass(frozen=True)
class District:
    """The legs are in the order of their calls."""

    district_id: str
    links: tuple[TaxiLink, ...]
    pools: tuple[Pool, ...]
    crews: tuple[Crew, ...]
    legs: tuple[Leg, ...]
    terms: DistrictTerms

    @property
    def size(self) -> int:
        """A measure of how long the district takes to solve."""
        return len(self.legs) * len(self.pools) ** 2

    def crews_of(self, pool: Pool) -> list[Crew]:
        return [crew for crew in self.crews if crew.pool_id == pool.pool_id]
