"""A freight operator with one type of locomotive, whose trains run mostly at night and on weekdays.

Each train has a return working on the same days that needs as many units, so a plan exists without light moves.
"""

from random import Random

from railplan.examples.generator.network import Row, Tables, TrackMap
from railplan.examples.generator.timetable import running_minutes, some_days, time_around

_SETTINGS = 'distance_unit = "km"\n\n[assignment]\nsplit_consists = true\n'
_TRAINS_PER_STATION = 7
_SPACING_KM = 95
_LONGEST_KM = 700


def night_freight(trains: int, random: Random) -> tuple[Tables, str]:
    network = TrackMap(max(5, trains // _TRAINS_PER_STATION), _SPACING_KM, random)
    stations = list(range(len(network.stations)))
    rows: list[Row] = []
    while (missing := trains - len(rows)) > 0:
        route = network.busy_route(network.busy_station(stations), _LONGEST_KM)
        days = some_days(random.choices((7, 6, 5, 4, 2), (2, 3, 9, 3, 2))[0], random)
        units = random.choices((1, 2), (4, 1))[0]
        # With an odd number of trains, one has two return workings and takes the units of both.
        workings = (
            [(route, 2), (route[::-1], 1), (route[::-1], 1)] if missing == 3 else [(route, units), (route[::-1], units)]
        )
        for way, min_units in workings:
            at_night = random.random() < 0.75
            rows.append(
                {
                    "train_id": f"N{5001 + len(rows)}",
                    **network.ends(way),
                    "departure": time_around(21.5, 2.6, random) if at_night else time_around(10, 3, random),
                    "duration_minutes": 15 + running_minutes(network.length(way), random.uniform(58, 82)),
                    "days": days,
                    "distance": network.length(way),
                    "min_units": min_units,
                    "max_units": 3,
                }
            )
    return {
        "stations": [network.station_row(station, "km") | {"min_connection_minutes": 35} for station in stations],
        "trains": rows,
        "fleet": [{"type_id": "EL54", "ownership_cost_per_week": 16000, "deadhead_cost_per_hour": 25}],
    }, _SETTINGS
