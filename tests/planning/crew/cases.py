"""Small crew extracts. Unless a test says otherwise: home is H, the away terminal A, and a taxi takes two hours."""

import random

import polars as pl

from railplan.core.deadline import Deadline
from railplan.core.parallel import map_in_turn
from railplan.planning.crew import plan_crews
from railplan.warehouse.audit import audit_breaches
from railplan.warehouse.tables import PLAN_TABLES
from tests.small_extracts import make_extract, train

HOUR, DAY = 60, 1440
WAGE, TAXI, DETENTION, DELAY = 60, 120, 90, 600  # an hour
STATUTE = {"rules": "us-hours-of-service"}


def run(train_id, origin, destination, hour, hours):
    """A train that runs once, so many hours after the cycle starts."""
    day, minute = divmod(round(hour * HOUR), DAY)
    return train(train_id, origin, destination, minute, round(hours * HOUR), days=[day + 1])


def taxi_link(station_a="H", station_b="A", taxi_minutes=120, district_id="D"):
    return {"district_id": district_id, "station_a": station_a, "station_b": station_b, "taxi_minutes": taxi_minutes}


def pool(pool_id="P", home_station="H", **more):
    rates = {"wage_per_hour": WAGE, "deadhead_cost_per_hour": TAXI, "detention_cost_per_hour": DETENTION}
    rests = {"home_rest_minutes": 600, "home_rest_after_long_duty_minutes": 720, "away_rest_minutes": 480}
    limits = {"long_duty_minutes": 600, "detention_after_minutes": 960}
    return {"pool_id": pool_id, "district_id": "D", "home_station": home_station} | rates | rests | limits | more


def crew(crew_id="c1", station_id="H", released_minute=-DAY, pool_id="P", **more):
    return {"crew_id": crew_id, "pool_id": pool_id, "station_id": station_id, "released_minute": released_minute} | more


def crew_extract(trains, crews=None, settings=None, top=None, **tables):
    """Duty is just the running time, and the pools' own rules apply."""
    defaults = {"duty_before_minutes": 0, "duty_after_minutes": 0, "delay_cost_per_hour": DELAY, "rules": "pool"}
    tables = {
        "crew_districts": [taxi_link()],
        "crew_pools": [pool()],
        "crews": [crew()] if crews is None else crews,
    } | tables
    return make_extract({"crew": defaults | (settings or {})} | (top or {}), trains=trains, **tables)


def movements_of(extract):
    rows = [
        {"kind": "train", "train_id": row["train_id"], "day": day, "origin": row["origin"]}
        | {"destination": row["destination"], "departure_minute": (leaves := (day - 1) * DAY + row["departure"])}
        | {"arrival_minute": leaves + row["duration_minutes"], "shift_minutes": 0, "distance": 0}
        for row in extract["trains"].iter_rows(named=True)
        for day in row["days"]
    ]
    rows = [row | {"movement_id": number} for number, row in enumerate(rows, 1)]
    return pl.DataFrame(rows, schema=PLAN_TABLES["movements"].schema)


def plan(extract, seconds=None, previous=None, mapper=map_in_turn):
    return plan_crews(extract, movements_of(extract), Deadline.after(seconds), mapper, previous)


def crew_breaches(extract, tables, figures):
    found = audit_breaches(extract, {"movements": movements_of(extract), **tables}, figures)
    return {rule: places for rule, places in found.items() if rule.startswith(("crew_", "table_"))}


def audited_plan(extract, **options):
    result = plan(extract, **options)
    assert crew_breaches(extract, result.tables, result.figures) == {}
    return result


def roster(result, crew_id="c1"):
    """A crew's activities as (kind, start hour, end hour)."""
    rows = result.tables["crew_activities"].filter(crew_id=crew_id).select("kind", "start_minute", "end_minute").rows()
    return [(kind, start / HOUR, end / HOUR) for kind, start, end in rows]


def delay_minutes(result):
    return result.tables["crew_activities"]["delay_minutes"].sum()


def shuttle(trains_each_way, crews, hours=5, **more):
    """Daily trains both ways, evenly spread."""
    trains = [
        train(f"{origin}{n}", origin, destination, (n * DAY // trains_each_way + offset) % DAY, hours * HOUR)
        for n in range(trains_each_way)
        for origin, destination, offset in (("H", "A", 0), ("A", "H", 14 * HOUR))
    ]
    return crew_extract(trains, [crew(f"c{n}") for n in range(1, crews + 1)], **more)


def random_railway(seed, districts=8, days=9, **settings):
    """Districts of every shape, from well staffed to far too thin, with unusual rules and crews near their limits."""
    rng = random.Random(seed)
    tables = {name: [] for name in ("trains", "crews", "crew_districts", "crew_pools", "train_pools")}
    for number in range(districts):
        name = f"D{number}"
        shape = rng.choice(["ab", "ab", "ab ac", "ab bc", "ab bc ac", "ab bc cd"]).split()
        links = [taxi_link(name + one, name + other, rng.randrange(40, 240), name) for one, other in shape]
        terminals = sorted({row[end] for row in links for end in ("station_a", "station_b")})
        pools = [random_pool(rng, f"{name}P{n}", name, rng.choice(terminals)) for n in range(rng.randint(1, 3))]
        tables["crew_districts"] += links
        tables["crew_pools"] += pools
        tables["crews"] += [
            crew(f"{row['pool_id']}c{n}", rng.choice(terminals), rng.randrange(-1500, 400), row["pool_id"])
            | {"last_duty_minutes": rng.randrange(800), "consecutive_days": rng.choice([0, 0, 1, 4, 5, 6, 7])}
            | {"month_duty_minutes": rng.choice([0, 0, 0, 0, 14_000, 16_000, 16_500])}
            for row in pools
            for n in range(rng.randint(1, 4))
        ]
        for n in range(rng.randint(1, 5)):
            row = rng.choice(links)
            ends = rng.sample([row["station_a"], row["station_b"]], 2)
            running = sorted(rng.sample(range(1, 8), rng.randint(3, 7)))
            tables["trains"].append(
                train(f"{name}T{n}", *ends, rng.randrange(DAY), rng.randrange(60, 500), days=running)
            )
            if rng.random() < 0.2:
                tables["train_pools"].append({"train_id": f"{name}T{n}", "pool_id": rng.choice(pools)["pool_id"]})
    settings = {"horizon_days": days, "duty_before_minutes": 60, "duty_after_minutes": 30} | settings
    return crew_extract(settings=settings, top={"start_date": rng.choice([None, "2027-02-22"])}, **tables)


def random_pool(rng, pool_id, district_id, home):
    choices = {
        "fifo": [True, True, False],
        "wage_per_hour": [50, 60, 70],
        "detention_cost_per_hour": [0, 90, 90, 700],
        "detention_after_minutes": [None, 300, 960, 960],
        "max_duty_minutes": [600, 720, 800],
        "home_rest_minutes": [480, 600, 900],
        "away_rest_minutes": [200, 480, 480, 700],
    }
    return pool(pool_id, home, district_id=district_id, **{name: rng.choice(some) for name, some in choices.items()})
