"""A Class I freight railroad with consists, fuel, service and crews.

Trains come in circuits that start at a service yard and that one consist could work for ever without running dry.
The largest consist of the first type can pull any train, and there are enough of them to work every circuit alone.
So a valid plan exists, though a good one mixes the circuits and types.
"""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from railplan.core.clock import MINUTES_PER_DAY, clock_text
from railplan.examples.generator.freight_crews import crew_tables
from railplan.examples.generator.network import Row, Tables, TrackMap
from railplan.examples.generator.timetable import any_time, running_minutes, some_days

_SETTINGS = 'distance_unit = "mi"\n\n[assignment]\nless_preferred_penalty = 60\n'
_TRAINS_PER_YARD = 6
_YARD_SPACING_MILES = 125
_FUEL_RANGE_MILES = 950
_SERVICE_RANGE_MILES = 2900
_LONGEST_TRAIN_MILES = 850
_LONGEST_LEG_MINUTES = 540
_CONNECTION_MINUTES = 180
_CREW_CHANGE_MINUTES = 15
_WORKHORSE_UNITS = 4

_TYPE_COLUMNS = ("type_id", "horsepower", "tonnage_rating", "axles", "ownership_cost_per_week", "active_cost_per_hour")
_TYPES = (  # the last figure is the type's count as a share of the workhorses'
    ("DC32", 3200, 3600, 6, 2350, 25, 1.0),
    ("DC41", 4100, 4700, 6, 2800, 28, 0.25),
    ("AC45", 4500, 6200, 6, 3250, 29, 0.15),
    ("RS25", 2500, 2300, 4, 1700, 20, 0.08),
)
_CONSISTS = (
    {"DC32": 2},
    {"DC32": 3},
    {"DC32": _WORKHORSE_UNITS},
    {"DC41": 2},
    {"DC41": 3},
    {"AC45": 2},
    {"AC45": 1, "DC41": 2},
    {"RS25": 2},
)


@dataclass(frozen=True)
class _Traffic:
    letter: str
    share: float
    mph: float
    tons: tuple[int, int]
    return_tons: tuple[int, int]
    hp_per_ton: float


_TRAFFIC = (
    _Traffic("M", 0.55, 25, (4000, 10500), (3500, 9000), 1.05),  # mixed freight
    _Traffic("I", 0.25, 37, (2400, 5600), (2200, 5200), 2.1),  # intermodal
    _Traffic("U", 0.20, 22, (9500, 14000), (2800, 4200), 0.7),  # unit trains, which return empty
)


def freight(trains: int, random: Random) -> tuple[Tables, str]:
    railroad = _Railroad(trains, random)
    while (missing := trains - len(railroad.trains)) > 0:
        railroad.add_circuit(2 if missing in (2, 4) else 3 if missing == 3 else random.choices((2, 3), (3, 1))[0])
    tables = {
        "stations": [railroad.yard_row(yard) for yard in range(len(railroad.network.stations))],
        "trains": railroad.trains,
        "train_stops": railroad.stops,
        "fleet": _fleet(railroad.workhorses),
        "consists": _consists(),
        "light_moves": railroad.light_moves(),
    }
    return tables | crew_tables(railroad.network, railroad.legs_per_day, random), _SETTINGS


class _Railroad:
    def __init__(self, trains: int, random: Random) -> None:
        yards = max(6, round(trains / _TRAINS_PER_YARD))
        self.network = TrackMap(yards, _YARD_SPACING_MILES, random)
        self.trains: list[Row] = []
        self.stops: list[Row] = []
        self.legs_per_day: Counter[tuple[int, int]] = Counter()
        self.workhorses = 0
        self._service_yards = range(math.ceil(0.35 * yards))
        self._fuel_yards = range(math.ceil(0.5 * yards))
        self._random = random

    def add_circuit(self, length: int) -> None:
        traffic = self._random.choices(_TRAFFIC, [each.share for each in _TRAFFIC])[0]
        days = some_days(self._random.choices((7, 6, 5, 3, 2), (12, 2, 4, 1, 1))[0], self._random)
        for index, route in enumerate(self._circuit(length)):
            tons = self._random.randint(*(traffic.return_tons if index else traffic.tons))
            minutes = self._add_train(route, traffic, tons, days)
            # A consist is ready for the circuit's next train within a day; one more covers the days without a run.
            self.workhorses += _WORKHORSE_UNITS * math.ceil((minutes + _CONNECTION_MINUTES) / MINUTES_PER_DAY + 1)

    def yard_row(self, yard: int) -> Row:
        has_fuel, has_service = yard in self._fuel_yards, yard in self._service_yards
        return self.network.station_row(yard, "mi") | {
            "min_connection_minutes": _CONNECTION_MINUTES,
            "fuel": has_fuel,
            "service": has_service,
            "fuel_minutes": 45 if has_fuel else None,
            "service_minutes": 150 if has_service else None,
            "fuel_price": round(self._random.uniform(2.8, 3.6), 2) if has_fuel else None,
            "service_cost": 10 * self._random.randint(24, 42) if has_service else None,
        }

    def light_moves(self) -> list[Row]:
        """One a day each way on the lines that lead to a service yard."""
        lines = [line for line in sorted(self.legs_per_day) if line[0] in self._service_yards]
        return [
            self.network.ends(route)
            | {
                "departure": clock_text(any_time(self._random)),
                "duration_minutes": running_minutes(self.network.length(route), 38),
                "distance": self.network.length(route),
                "fixed_cost": 450 + 5 * self.network.length(route),
            }
            for one, other in lines
            for route in ([one, other], [other, one])
        ]

    def _circuit(self, length: int) -> list[list[int]]:
        while True:
            routes = [
                self.network.busy_route(self.network.busy_station(list(self._service_yards)), _LONGEST_TRAIN_MILES)
            ]
            while len(routes) < length - 1:
                routes.append(self.network.busy_route(routes[-1][-1], _LONGEST_TRAIN_MILES))
            way_home = self.network.routes_from(routes[-1][-1], _LONGEST_TRAIN_MILES).get(routes[0][0])
            if way_home and self._stays_in_range([*routes, way_home]):
                return [*routes, way_home]

    def _stays_in_range(self, routes: list[list[int]]) -> bool:
        since_fuel = 0
        for route in routes:
            since_fuel += self.network.length(route)
            if since_fuel > _FUEL_RANGE_MILES:
                return False
            if route[-1] in self._fuel_yards:
                since_fuel = 0
        return sum(map(self.network.length, routes)) <= _SERVICE_RANGE_MILES

    def _add_train(self, route: list[int], traffic: _Traffic, tons: int, days: str) -> int:
        train_id = f"{traffic.letter}{101 + len(self.trains)}"
        mph = traffic.mph * self._random.uniform(0.9, 1.1)
        minutes = 0
        for one, other in pairwise(route):
            if minutes:
                offsets = {
                    "arrival_offset_minutes": minutes,
                    "departure_offset_minutes": minutes + _CREW_CHANGE_MINUTES,
                }
                self.stops.append({"train_id": train_id, "station_id": self.network.id(one), **offsets})
                minutes += _CREW_CHANGE_MINUTES
            minutes += min(running_minutes(self.network.track[one][other], mph), _LONGEST_LEG_MINUTES)
            self.legs_per_day[min(one, other), max(one, other)] += 1
        self.trains.append(
            {
                "train_id": train_id,
                **self.network.ends(route),
                "departure": clock_text(any_time(self._random)),
                "duration_minutes": minutes,
                "days": days,
                "distance": self.network.length(route),
                "tonnage": tons,
                "hp_per_ton": traffic.hp_per_ton,
                "less_preferred_types": {"I": "RS25", "U": "DC32"}.get(traffic.letter),
            }
        )
        return minutes


def _fleet(workhorses: int) -> list[Row]:
    return [
        dict(zip(_TYPE_COLUMNS, (type_id, horsepower, *figures), strict=True))
        | {
            "count": workhorses if share == 1 else max(2, round(share * workhorses / 2)),
            "deadhead_cost_per_hour": 8,
            "fuel_range": _FUEL_RANGE_MILES,
            "service_range": _SERVICE_RANGE_MILES,
            "fuel_per_distance": round(horsepower / 1200, 1),
        }
        for type_id, horsepower, *figures, share in _TYPES
    ]


def _consists() -> list[Row]:
    return [
        {"consist_id": "+".join(f"{n}x{name}" for name, n in consist.items()), "type_id": type_id, "units": units}
        for consist in _CONSISTS
        for type_id, units in consist.items()
    ]
