"""A daily wagonload network with locomotive classes, light moves at any time and wagon transfers.

Every train has a light move back and every transfer holds at the timetabled times, so a plan exists.
"""

from collections import defaultdict
from random import Random

from railplan.core.clock import MINUTES_PER_DAY, clock_text
from railplan.examples.generator.network import Row, Tables, TrackMap
from railplan.examples.generator.timetable import any_time, running_minutes

_SETTINGS = 'cycle_days = 1\ndistance_unit = "km"\n\n[assignment]\nsplit_consists = true\n'
_SPACING_KM = 70
_LONGEST_TRAIN_KM = 420
_NEARBY_KM = 170
_WEEKLY_COSTS = {"EL-light": 52000, "EL-heavy": 60000, "DL-light": 57000, "DL-heavy": 68000}
_SHUNTING_MINUTES = 75
_LONGEST_WAIT_MINUTES = 720
_TRANSFER_SHARE = 0.35


def classes(trains: int, random: Random) -> tuple[Tables, str]:
    network = TrackMap(max(5, round(1.6 * trains**0.6)), _SPACING_KM, random)
    stations = list(range(len(network.stations)))
    unwired = {station for station in stations[len(stations) // 2 :] if random.random() < 0.3}
    routes = [network.busy_route(network.busy_station(stations), _LONGEST_TRAIN_KM) for _ in range(trains)]
    departures = [any_time(random) for _ in routes]
    rows = [
        {
            "train_id": f"W{40001 + index}",
            **network.ends(route),
            "departure": clock_text(departures[index]),
            "duration_minutes": 20 + running_minutes(network.length(route), random.uniform(50, 75)),
            "days": "daily",
            "distance": network.length(route),
            "max_units": 1,
            "allowed_types": _classes(wired=unwired.isdisjoint(route), heavy=random.random() < 0.4),
        }
        for index, route in enumerate(routes)
    ]
    light_routes = [route[::-1] for route in routes]
    light_routes += [route for station in stations for route in network.routes_from(station, _NEARBY_KM).values()]
    by_ends = {(route[0], route[-1]): route for route in reversed(light_routes)}
    return {
        "stations": [network.station_row(station, "km") | {"min_connection_minutes": 30} for station in stations],
        "trains": rows,
        "fleet": [{"type_id": name, "ownership_cost_per_week": cost} for name, cost in _WEEKLY_COSTS.items()],
        "light_moves": [
            network.ends(route)
            | {
                "duration_minutes": running_minutes(network.length(route), 85),
                "distance": network.length(route),
                "cost_per_unit": 3 * network.length(route),
                "allowed_types": _classes(wired=unwired.isdisjoint(route), heavy=False),
            }
            for _, route in sorted(by_ends.items())
        ],
        "transfers": _transfers(rows, departures, random),
    }, _SETTINGS


def _classes(wired: bool, heavy: bool) -> str:
    return " ".join(name for name in _WEEKLY_COSTS if (wired or "DL" in name) and (not heavy or "heavy" in name))


def _transfers(trains: list[Row], departures: list[int], random: Random) -> list[Row]:
    leaving = defaultdict(list)
    for train, departure in zip(trains, departures, strict=True):
        leaving[train["origin"]].append((train, departure))
    transfers = []
    for train, departure in zip(trains, departures, strict=True):
        arrival = departure + train["duration_minutes"]
        onward = [
            other["train_id"]
            for other, leaves in leaving[train["destination"]]
            if _SHUNTING_MINUTES <= (leaves - arrival) % MINUTES_PER_DAY <= _LONGEST_WAIT_MINUTES
            and other["destination"] != train["origin"]
        ]
        if onward and random.random() < _TRANSFER_SHARE:
            waits = {"min_minutes": _SHUNTING_MINUTES, "max_minutes": _LONGEST_WAIT_MINUTES}
            transfers.append({"from_train": train["train_id"], "to_train": random.choice(onward), **waits})
    return transfers
