import polars as pl

from railplan.warehouse.marts import build_marts
from railplan.warehouse.tables import PLAN_TABLES
from tests.planning.crew.cases import (
    DELAY,
    DETENTION,
    TAXI,
    WAGE,
    crew,
    crew_extract,
    movements_of,
    plan,
    pool,
    run,
    taxi_link,
)


def marts(extract, **fleet_tables):
    result = plan(extract)
    tables = {name: pl.DataFrame(rows, schema=PLAN_TABLES[name].schema) for name, rows in fleet_tables.items()}
    return build_marts(extract, {"movements": movements_of(extract), **result.tables, **tables}, result.figures)


def test_rosters_pool_figures_and_costs():
    trains = [run("out", "H", "A", 0, 7), run("back", "A", "H", 25, 7), run("again", "H", "A", 41.5, 2)]
    found = marts(crew_extract(trains, crew_pools=[pool(guarantee_per_month=6000)]))
    assert found["crew_rosters"].select("kind", "train_id", "starts", "ends", "starts_tour", "duty_minutes").rows() == [
        ("train", "out", "day 1 00:00", "day 1 07:00", True, 420),
        ("train", "back", "day 2 01:00", "day 2 08:00", True, 420),
        ("train", "again", "day 2 18:00", "day 2 20:00", True, 120),
        ("taxi", None, "day 2 20:00", "day 2 22:00", False, 240),
    ]
    figures = ("mean_home_rest_hours", "mean_away_rest_hours", "detention_hours", "taxi_rides", "delay_hours")
    assert found["crew_pool_figures"].select(figures).rows() == [(10, 18, 2, 1, 0.5)]
    costs = (16 * WAGE, 2 * TAXI, 2 * DETENTION, 0.5 * DELAY)
    assert found["crew_cost_by_district"].rows() == [
        ("D", 1, 3, *costs, sum(costs), sum(costs), 1400 - costs[0] - costs[2])
    ]


def test_a_delay_lists_the_later_legs_and_connections_at_risk():
    # The first crew is rested an hour after `through` should leave; its unit has 80 minutes at B and needs 30.
    trains = [run("through", "H", "B", 2, 4), run("return", "B", "H", 7 + 1 / 3, 4)]
    extract = crew_extract(
        trains,
        [crew(released_minute=-420), crew("e", "A", pool_id="Q")],
        crew_districts=[taxi_link(), taxi_link("A", "B", district_id="E")],
        crew_pools=[pool(), pool("Q", "A", district_id="E")],
        stations=[{"station_id": "B", "min_connection_minutes": 30}],
    )
    steps = [(1, 1, 120), (2, 2, 440)]
    found = marts(
        extract,
        rotations=[{"rotation_id": 1, "type_id": "t", "units": 1, "consist_rotation_id": 1}],
        rotation_legs=[
            {"rotation_id": 1, "seq": seq, "movement_id": movement_id, "departure_minute": minute}
            | {"active": True, "fuel": False, "service": False}
            for seq, movement_id, minute in steps
        ],
    )
    delays = found["crew_delays"].select("train_id", "origin", "delay_minutes", "legs_at_risk", "connections_at_risk")
    assert delays.rows() == [("through", "H", 60, 1, 1)]
    risks = found["crew_delay_risks"].select(
        "kind", "at_risk_train_id", "station_id", "departure_minute", "short_by_minutes"
    )
    assert risks.rows() == [("connection", "return", "B", 440, 10), ("leg", "through", "A", 240, 60)]
