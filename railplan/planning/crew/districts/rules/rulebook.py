"""What a crew of one pool may do next, and what that costs."""

from collections.abc import Sequence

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
        station, released, duty, _, days, _ = position
        pool = self.pool
        if station != pool.home:
            rest = pool.away_rest_minutes
        else:
            rest = pool.long_home_rest_minutes if duty > pool.long_duty_minutes else pool.home_rest_minutes
        if self.terms.statutory:
            rest = max(rest, statute.rest_minutes(duty, days, station == pool.home))
        return released + rest

    def after(self, position: Position, activity: Activity) -> Position | None:
        """The crew's position after the activity, or None if it may not do it. Every search asks here."""
        leg, _, destination, start, end = activity
        gap = start - position.released_minute
        rested = start >= self.ready_minute(position)
        if rested:
            duty, tour_start = end - start, start
        elif gap < 0 or position.station == self.pool.home:
            return None
        else:
            duty = position.duty_minutes + end - start + (gap if gap < INTERIM_RELEASE_MINUTES else 0)
            tour_start = position.tour_start_minute
        if leg is not None and duty > self.pool.max_duty_minutes:
            return None
        if not self.terms.statutory:
            return Position(destination, end, duty, tour_start)

        days = max(1, position.consecutive_days)
        if rested:
            days = statute.days_with_new_tour(position.consecutive_days, gap, position.station == self.pool.home)
        if leg is not None and not statute.may_work_train(days, end - tour_start):
            return None
        totals = self._month_totals(position, activity, 0 if rested else position.duty_minutes, duty)
        return None if totals is None else Position(destination, end, duty, tour_start, days, totals)

    def _month_totals(
        self, position: Position, activity: Activity, duty_before: int, duty_after: int
    ) -> statute.MonthTotals | None:
        leg, _, destination, _, end = activity
        start_date = self.terms.start_date
        if duty_before >= statute.MAX_DUTY_MINUTES:
            # With its twelve hours worked, a crew is only waiting for its taxi, however long that takes.
            service = limbo = end - position.released_minute
        else:
            service, limbo = duty_after - duty_before, max(0, duty_after - statute.MAX_DUTY_MINUTES)
        totals = statute.with_service(position.totals, start_date, end - service, end, limbo)
        if totals is None or leg is None or destination == self.pool.home:
            return totals
        can_ride_home = statute.with_service(totals, start_date, end, end + self._ride_home_minutes[destination])
        return totals if can_ride_home else None

    def without_history(self, position: Position) -> Position:
        """The position with no days or hours counted against the crew, but for time off that it is now taking."""
        days = position.consecutive_days if position.station == self.pool.home else 0
        days = days if days >= statute.DAYS_BEFORE_TIME_OFF else 0
        return Position(*position[:4], consecutive_days=days)

    def outlook(self, position: Position) -> tuple[int, ...]:
        """What tells apart two crews that are ready at one terminal at one time, but for their monthly totals."""
        duty = 0 if position.station == self.pool.home else position.duty_minutes
        return position.released_minute, duty, position.consecutive_days, position.totals.month

    def is_near_limits(self, position: Position) -> bool:
        """Whether the crew's days in a row or hours in the month could bar it from its next train."""
        if not self.terms.statutory:
            return False
        is_away = position.station != self.pool.home
        return self.is_short_of_hours(position) or (
            is_away and (position.consecutive_days >= statute.DAYS_BEFORE_TIME_OFF or self._is_short_of_limbo(position))
        )

    def is_short_of_hours(self, position: Position) -> bool:
        longest_trip = statute.MAX_TOUR_SPAN_MINUTES + 3 * self.longest_ride_minutes
        return self.terms.statutory and position.totals.service_minutes + longest_trip > statute.MAX_MONTH_MINUTES

    def may_work_on(self, position: Position) -> bool:
        """Whether its days in a row let the crew start another tour on a train, once it has rested where it is."""
        days = statute.days_with_new_tour(position.consecutive_days, 0, position.station == self.pool.home)
        return not self.terms.statutory or statute.may_work_train(days, 0)

    def runs_short_of_limbo(self, position: Position, roster: Sequence[Activity]) -> bool:
        """Whether the monthly cap on limbo could bar a ride at some point of this roster."""
        for activity in roster:
            position = self.after(position, activity) or position
            if self._is_short_of_limbo(position):
                return True
        return False

    def _is_short_of_limbo(self, position: Position) -> bool:
        return position.totals.limbo_minutes + self.longest_ride_minutes > statute.MAX_MONTH_LIMBO_MINUTES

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


def delays(district: District, rosters: Rosters) -> list[int]:
    """The delay of each leg."""
    starts = {work.leg: work.start_minute for roster in rosters.values() for work in roster}
    return [starts[number] - leg.call_minute for number, leg in enumerate(district.legs)]


def longest_delay(district: District, rosters: Rosters) -> int:
    return max(delays(district, rosters), default=0)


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
