"""The result of an assignment: which consists are on which movement."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import polars as pl

from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Movement, Run, active_cost, idle_cost
from railplan.planning.railway.railway import LightMove, Railway, Train
from railplan.planning.railway.through import Link, through_trains


@dataclass(frozen=True, eq=False)
class Trip:
    """A movement that takes place, with the consist that works it and those that ride idle.

    `coupled_as` is the whole consist, where only a part of it is `active`.
    """

    movement: Movement
    active: Consist | None = None
    idle: tuple[Consist, ...] = ()
    coupled_as: Consist | None = None

    @property
    def consists(self) -> tuple[Consist, ...]:
        return (self.coupled_as or self.active, *self.idle) if self.active else self.idle

    @property
    def idle_groups(self) -> tuple[Consist, ...]:
        """The idle consists, and the idle part of the one that works."""
        return (self.coupled_as.without(self.active), *self.idle) if self.coupled_as and self.active else self.idle


class Seat(NamedTuple):
    """One of a commodity's places on a trip. The active ones come first."""

    trip: int
    position: int


class Connection(NamedTuple):
    """One of a commodity goes from an arrival to a departure, and lets `idle_cycles` pass that it could have taken.

    With a `link`, it stays on its train.
    """

    commodity: Consist
    arrival: Seat
    departure: Seat
    idle_cycles: int = 0
    link: Link | None = None


@dataclass(frozen=True)
class Schedule:
    """The trips of one cycle, the units of each type that they need, and their connections where those are known.

    `staying` has the commodities that stay on for each link of a through train.
    """

    railway: Railway
    trips: Sequence[Trip]
    units_by_type: Mapping[str, int]
    connections: Sequence[Connection] = ()
    staying: Mapping[Link, Sequence[Consist]] = field(default_factory=dict)

    @property
    def units(self) -> int:
        return sum(self.units_by_type.values())

    @property
    def unit_distance(self) -> float:
        return sum(trip.movement.service.distance * consist.size for trip in self.trips for consist in trip.consists)

    @property
    def shift_minutes(self) -> int:
        return sum(abs(trip.movement.shift_minutes) for trip in self.trips)

    @property
    def runs(self) -> list[Movement]:
        return [trip.movement for trip in self.trips if trip.movement.run]

    @cached_property
    def fleet_cost(self) -> float:
        railway = self.railway
        cost = sum(
            count * railway.ownership_cost(Consist((railway.fleet[type_id],)))
            for type_id, count in self.units_by_type.items()
        )
        for trip in self.trips:
            cost += sum(idle_cost(trip.movement, consist) for consist in trip.idle_groups)
            if trip.active:
                cost += active_cost(railway, trip.movement, trip.active)
            if isinstance(trip.movement.service, LightMove):
                cost += trip.movement.service.fixed_cost
        return cost

    @cached_property
    def shortage_cost(self) -> float:
        worked = ((trip.movement.service, trip.active) for trip in self.trips if trip.active)
        return sum(train.shortage_cost(active) for train, active in worked if isinstance(train, Train))

    @cached_property
    def changes(self) -> set[tuple[str, Run]]:
        """The through trains' runs after which units are `dropped`, and those before which some are `added`."""
        links = through_trains(self.railway).links
        units = {t.movement.run: sum(consist.size for consist in t.consists) for t in self.trips} if links else {}
        others = {end: units[end[1]] for link in links for end in link.changes}
        for link, consists in self.staying.items():
            for end in link.changes:
                others[end] -= sum(consist.size for consist in consists)
        return {end for end, count in others.items() if count}

    @property
    def change_cost(self) -> float:
        return len(self.changes) * self.railway.settings.assignment.change_cost

    @property
    def objective(self) -> float:
        """The value of what `assignment.objective` asks to minimise."""
        name = self.railway.settings.assignment.objective
        if name == "cost":
            return self.fleet_cost + self.shortage_cost
        return self.units if name == "units" else self.unit_distance

    @property
    def active_consists(self) -> dict[Run, Consist]:
        return {trip.movement.run: trip.active for trip in self.trips if trip.movement.run and trip.active}

    @property
    def consistency(self) -> float:
        return usual_share((train_id, consist) for (train_id, _), consist in self.active_consists.items())


def staying_in(connections: Iterable[Connection]) -> dict[Link, list[Consist]]:
    staying = defaultdict(list)
    for connection in connections:
        if connection.link:
            staying[connection.link].append(connection.commodity)
    return dict(staying)


def usual_share(choices: Iterable[tuple[str, object]]) -> float:
    """Given each run's train and what was chosen for it, the share of runs with their train's usual choice."""
    by_train: dict[str, Counter[object]] = defaultdict(Counter)
    for train_id, choice in choices:
        by_train[train_id][choice] += 1
    runs = sum(counts.total() for counts in by_train.values())
    return sum(max(counts.values()) for counts in by_train.values()) / runs if runs else 1.0


def movements_table(trips: Sequence[Trip]) -> pl.DataFrame:
    """The `movements` table. A trip's position, from 1, is its `movement_id`."""
    rows = []
    for movement_id, trip in enumerate(trips, start=1):
        movement, service = trip.movement, trip.movement.service
        rows.append(
            (
                movement_id,
                "train" if isinstance(service, Train) else "light",
                service.train_id if isinstance(service, Train) else None,
                movement.day,
                service.origin,
                service.destination,
                movement.departure_minute,
                movement.arrival_minute,
                movement.shift_minutes,
                service.distance,
                service.source_row if isinstance(service, LightMove) else None,
            )
        )
    schema = {"movement_id": int, "kind": str, "train_id": str, "day": int, "origin": str, "destination": str}
    schema |= {"departure_minute": int, "arrival_minute": int, "shift_minutes": int}
    return pl.DataFrame(rows, schema=schema | {"distance": float, "light_move_row": int}, orient="row")


def assignments_table(trips: Sequence[Trip]) -> pl.DataFrame:
    rows = []
    for movement_id, trip in enumerate(trips, start=1):
        active = trip.active.counts if trip.active else Counter()
        idle = Counter(type_id for consist in trip.idle_groups for type_id in consist.type_ids)
        rows += [(movement_id, type_id, active[type_id], idle[type_id]) for type_id in sorted(active + idle)]
    schema = {"movement_id": int, "type_id": str, "active_units": int, "deadhead_units": int}
    return pl.DataFrame(rows, schema=schema, orient="row")
