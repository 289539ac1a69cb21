"""Crew districts for the freight railroad: one on each line that has trains, at home in its busier yard."""

import math
from collections.abc import Mapping
from random import Random

from railplan.examples.generator.network import Tables, TrackMap
from railplan.examples.generator.timetable import running_minutes

_TAXI_MPH = 58
_CREWS_PER_DAILY_LEG = 1.35  # a round trip of two legs with both rests takes about two days, and there are days off
_SPARE_CREWS = 3
_POOL_RULES = {
    "wage_per_hour": 92,
    "deadhead_cost_per_hour": 130,
    "detention_cost_per_hour": 110,
    "detention_after_minutes": 960,
    "max_duty_minutes": 720,
    "home_rest_minutes": 660,
    "away_rest_minutes": 600,
}


def crew_tables(network: TrackMap, legs_per_day: Mapping[tuple[int, int], int], random: Random) -> Tables:
    tables: Tables = {"crew_districts": [], "crew_pools": [], "crews": []}
    for (home, away), legs in sorted(legs_per_day.items()):
        name = f"{network.id(home)}-{network.id(away)}"
        terminals = {"station_a": network.id(home), "station_b": network.id(away)}
        taxi_minutes = 15 + running_minutes(network.track[home][away], _TAXI_MPH)
        tables["crew_districts"].append({"district_id": name, **terminals, "taxi_minutes": taxi_minutes})
        tables["crew_pools"].append(
            {"pool_id": name, "district_id": name, "home_station": network.id(home), **_POOL_RULES}
        )
        tables["crews"] += [
            {
                "crew_id": f"{name}-{number:02d}",
                "pool_id": name,
                "station_id": network.id(away if number % 3 == 0 else home),
                "released_minute": -random.randint(300, 1100),
                "last_duty_minutes": random.randint(330, 640),
            }
            for number in range(1, math.ceil(_CREWS_PER_DAILY_LEG * legs) + _SPARE_CREWS + 1)
        ]
    return tables
