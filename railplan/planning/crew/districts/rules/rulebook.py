"""What a crew of one pool may do next, and what that costs."""

from collections.abc import Sequence

from railplan.core.clock import MINUTES_PER_DAY
from railplan.planning.crew.districts.rules import statute
from railplan.planning.crew.districts.rules.district import Activity, District, Pool, Position, Rosters
from railplan.planning.crew.districts.rules.taxi_links import TaxiNetwork, route_minutes

INTERIM_RELEASE_MINUTES = 240
"""A shorter gap within a tour counts as duty."""


class Rulebook:
    """The rules of one pool in its district."""

    def __init__(self, district: District, pool: Pool) -> None:
        self.pool, self.legs, self.terms = pool, district.legs, district.terms
        everywhere = TaxiNetwork(district.links)
        # A crew that reaches home must rest there, so a ride between away terminals keeps clear of it.
        away = TaxiNetwork(link for link in district.links if pool.home not in (link.station_a, link.station_b))
        self.terminals = sorted(everywhere.terminals)
        self.routes = {
            (origin, destination): route
            for origin in self.terminals
            for destination in self.terminals
            if (route := (everywhere if pool.home in (origin, destination) else away).route(origin, destination))
            is not None
        }
        self._ride_home_minutes = {name: route_minutes(self.routes[name, pool.home]) for name in self.terminals}
        self.longest_ride_minutes = max(self._ride_home_minutes.values())

    def ready_minute(self, position: Position) -> int:
        """When the crew's rest is complete."""
        station, released, duty, _, days, _, _ = position
        pool = self.pool
        if station != pool.home:
            rest = pool.away_rest_minutes
        else:
            rest = pool.long_home_rest_minutes if duty > pool.long_duty_minutes else pool.home_rest_minutes
            if days >= statute.DAYS_BEFORE_TIME_OFF and self.terms.statutory:
                rest = max(rest, statute.time_off_minutes(days))
        if duty > statute.MAX_DUTY_MINUTES and self.terms.statutory:
            rest = max(rest, statute.REST_MINUTES + duty - statute.MAX_DUTY_MINUTES)
        return released + rest

    def after(self, position: Position, activity: Activity) -> Position | None:
        """The crew's position after the activity, or None if it may not do it."""
        leg, _, destination, start, end = activity
        gap = start - position.released_minute
        rested = start >= self.ready_minute(position)
        if rested:
            carried, added, tour_start = 0, end - start, start
        elif gap < 0 or position.station == self.pool.home:
            return None
        else:
            carried, tour_start = position.duty_minutes, position.tour_start_minute
            added = end - start + (gap if gap < INTERIM_RELEASE_MINUTES else 0)
        if leg is not None and carried + added > self.pool.max_duty_minutes:
            return None
        if not self.terms.statutory:
            return Position(destination, end, carried + added, tour_start)

        days = self._consecutive_days(position, start) if rested else position.consecutive_days
        month = statute.month_of(self.terms.start_date, start)
        month_minutes = added + (position.month_minutes if month == position.month else 0)
        if month_minutes + (0 if leg is None else self._ride_home_minutes[destination]) > statute.MAX_MONTH_MINUTES:
            return None
        if leg is not None and (days > statute.LAST_WORKING_DAY or end - tour_start > statute.MAX_TOUR_SPAN_MINUTES):
            return None
        return Position(destination, end, carried + added, tour_start, days, month, month_minutes)

    def _consecutive_days(self, position: Position, tour_start: int) -> int:
        if position.consecutive_days >= statute.DAYS_BEFORE_TIME_OFF:
            return 1 if position.station == self.pool.home else position.consecutive_days + 1
        days_later = tour_start // MINUTES_PER_DAY - position.tour_start_minute // MINUTES_PER_DAY
        return max(1, position.consecutive_days + days_later) if days_later <= 1 else 1

    def without_history(self, position: Position) -> Position:
        """The position with no days or hours counted against the crew, but for time off that it is now taking."""
        days = position.consecutive_days if position.station == self.pool.home else 0
        days = days if days >= statute.DAYS_BEFORE_TIME_OFF else 0
        return Position(*position[:4], consecutive_days=days)

    def is_near_limits(self, position: Position) -> bool:
        """Whether the crew's days in a row or hours in the month could bar it from its next train."""
        longest_trip = statute.MAX_TOUR_SPAN_MINUTES + 3 * self.longest_ride_minutes
        return self.terms.statutory and (
            position.month_minutes + longest_trip > statute.MAX_MONTH_MINUTES
            or (position.station != self.pool.home and position.consecutive_days >= statute.DAYS_BEFORE_TIME_OFF)
        )

    def waiting_cost(self, position: Position, until_minute: int) -> float:
        minutes = self._detained(position.station, until_minute - position.released_minute)
        return minutes * self.pool.detention_cost_per_minute

    def activity_cost(self, activity: Activity) -> float:
        leg, _, _, start, end = activity
        if leg is None:
            return (end - start) * self.pool.taxi_cost_per_minute
        delay = start - self.legs[leg].call_minute
        return (end - start) * self.pool.wage_per_minute + delay * self.terms.delay_cost_per_minute

    def detention_minutes(self, position: Position, roster: Sequence[Activity]) -> int:
        """The detention of a crew from this position to the horizon's end."""
        stays = [
            (position.station, position.released_minute),
            *((work.destination, work.end_minute) for work in roster),
        ]
        ends = [*(work.start_minute for work in roster), self.terms.horizon_minute]
        return sum(self._detained(station, end - start) for (station, start), end in zip(stays, ends, strict=True))

    def roster_cost(self, position: Position, roster: Sequence[Activity]) -> float:
        detention = self.detention_minutes(position, roster) * self.pool.detention_cost_per_minute
        return detention + sum(map(self.activity_cost, roster))

    def _detained(self, station: str, minutes: int) -> int:
        return 0 if station == self.pool.home else max(0, minutes - self.pool.detention_after_minutes)


def rulebooks(district: District) -> dict[str, Rulebook]:
    """The rulebook of each pool that has crews."""
    return {pool.pool_id: Rulebook(district, pool) for pool in district.pools if district.crews_of(pool)}


def district_cost(district: District, rosters: Rosters) -> float:
    books = rulebooks(district)
    return sum(books[crew.pool_id].roster_cost(crew.position, rosters[crew.crew_id]) for crew in district.crews)


def guarantee_cost(district: District, rosters: Rosters) -> float:
    """What it takes to top each crew's wages and detention pay up to its guarantee for the horizon."""
    books, cost = rulebooks(district), 0.0
    for crew in district.crews:
        book, roster = books[crew.pool_id], rosters[crew.crew_id]
        if book.pool.guarantee_per_minute:
            wages = book.pool.wage_per_minute * sum(work.minutes for work in roster if work.leg is not None)
            pay = wages + book.pool.detention_cost_per_minute * book.detention_minutes(crew.position, roster)
            cost += max(0.0, book.pool.guarantee_per_minute * district.terms.horizon_minute - pay)
    return cost
