"""A small valid plan with its figures worked out here, and ways to change it."""

from copy import deepcopy
from dataclasses import dataclass, field

import polars as pl

from railplan.core.stage_result import StageResult
from railplan.warehouse.audit import audit_breaches
from railplan.warehouse.tables import PLAN_TABLES
from tests.small_extracts import light, make_extract, train


@dataclass
class Case:
    """Inputs and plan tables as lists of dicts, which a test can edit."""

    settings: dict
    inputs: dict
    plan: dict
    figures: dict = field(default_factory=dict)
    references: dict = field(default_factory=dict)
    bound_assumes: tuple = ()

    @property
    def extract(self):
        return make_extract(self.settings, **deepcopy(self.inputs))

    @property
    def tables(self):
        return {name: pl.DataFrame(rows, schema=PLAN_TABLES[name].schema) for name, rows in self.plan.items()}

    def breaches(self):
        return audit_breaches(self.extract, self.tables, self.figures, self.references)

    def publish(self, warehouse, scenario="base", warnings=()):
        """Publish without the audit, so that a test may vary one thing and leave the rest."""
        planned = StageResult(
            "assign",
            "optimal",
            tables=self.tables,
            figures=self.figures,
            warnings=warnings,
            bound_assumes=self.bound_assumes,
        )
        return warehouse.publish(self.extract, [planned, StageResult("audit")], scenario, source="extract")

    def edit(self, table, row, **cells):
        (self.plan if table in PLAN_TABLES else self.inputs)[table][row].update(cells)
        return self

    def add(self, table, **cells):
        (self.plan if table in PLAN_TABLES else self.inputs).setdefault(table, []).append(cells)
        return self

    def drop(self, table, row):
        del (self.plan if table in PLAN_TABLES else self.inputs)[table][row]
        return self

    def set(self, section, **settings):
        self.settings.setdefault(section, {}).update(settings)
        return self

    def claim(self, **figures):
        self.figures.update(figures)
        return self


def movement(movement_id, train_id, origin, destination, departure_minute, minutes, distance, **more):
    return {
        "movement_id": movement_id,
        "kind": "train" if train_id else "light",
        "train_id": train_id,
        "day": departure_minute // 1440 + 1,
        "origin": origin,
        "destination": destination,
        "departure_minute": departure_minute,
        "arrival_minute": departure_minute + minutes,
        "shift_minutes": 0,
        "distance": distance,
        **more,
    }


def triangle(start_date=None):
    """Two units go round A, B, C together on Monday and Tuesday, then stand at A.

    Both work `out` from A to B (06:00-08:00), one works `on` to C (10:00-13:00), and they return light (22:00-02:00).
    They fuel at A each night and are serviced there once a week.
    """
    stations = [
        {"station_id": "A", "name": "Aston", "latitude": 50, "longitude": 8, "min_connection_minutes": 30}
        | {"fuel": True, "service": True, "fuel_price": 2, "service_cost": 100},
        {"station_id": "B", "latitude": 51, "longitude": 9},
        {"station_id": "C", "latitude": 50.2, "longitude": 10},
    ]
    trains = [
        train("out", "A", "B", "06:00", 120, days=[1, 2], distance=100, tonnage=2000, hp_per_ton=3),
        train("on", "B", "C", "10:00", 180, days=[1, 2], distance=150, tonnage=1000, allowed_types="big small"),
    ]
    big = {"type_id": "big", "count": 2, "horsepower": 3000, "tonnage_rating": 1000, "axles": 6, "cars": 1}
    big |= {"ownership_cost_per_week": 700, "active_cost_per_hour": 10, "deadhead_cost_per_hour": 2}
    big |= {"cost_per_distance": 0.5, "fuel_range": 450, "service_range": 900, "fuel_per_distance": 3}
    inputs = {
        "stations": stations,
        "trains": trains,
        "fleet": [big, {"type_id": "small", "count": 1}],
        "light_moves": [light("C", "A", 240, distance=200, fixed_cost=50, cost_per_unit=5)],
    }
    movements = [
        row
        for first, midnight in ((1, 0), (4, 1440))
        for row in (
            movement(first, "out", "A", "B", midnight + 360, 120, 100),
            movement(first + 1, "on", "B", "C", midnight + 600, 180, 150),
            movement(first + 2, None, "C", "A", midnight + 1320, 240, 200, light_move_row=2),
        )
    ]
    active = [2, 1, 0, 2, 1, 0]
    plan = {
        "movements": movements,
        "assignments": [
            {"movement_id": number, "type_id": "big", "active_units": units, "deadhead_units": 2 - units}
            for number, units in enumerate(active, 1)
        ],
        "rotations": [{"rotation_id": unit, "type_id": "big", "units": 1, "consist_rotation_id": 1} for unit in (1, 2)],
        "rotation_legs": [
            {"rotation_id": unit, "seq": seq, "movement_id": seq, "departure_minute": row["departure_minute"]}
            | {"active": unit <= active[seq - 1], "fuel": seq in (3, 6), "service": seq == 6}
            for unit in (1, 2)
            for seq, row in enumerate(movements, 1)
        ],
    }
    ownership, active_hours, idle_hours, distance, light_moves = 2 * 700, 14, 22, 1800, 2 * (50 + 2 * 5)
    figures = {
        "units": 2,
        "fleet_cost": ownership + active_hours * 10 + idle_hours * 2 + distance * 0.5 + light_moves,
        "fuel_service_cost": distance * 3 * 2 + 2 * 100,
        "unit_distance": distance,
        "consistency": 1,
        "lower_bound": 2500,
    }
    return Case({"start_date": start_date}, inputs, plan, figures)


def revised_triangle():
    """The triangle after some changes, with something in every table.

    Monday's `on` leaves 15 minutes later with both units active, which misses a transfer. Tuesday's light move is an
    hour later. B has a limit at night. One crew works `out`: on Monday, then after a taxi ride home on Tuesday, late.
    """
    case = triangle().set("retiming", same_every_day=False).set("assignment", min_consistency=0)
    case.edit("trains", 1, later_minutes=15)
    case.edit("movements", 1, departure_minute=615, arrival_minute=795, shift_minutes=15)
    case.edit("movements", 5, departure_minute=2820, arrival_minute=3060)
    case.edit("assignments", 1, active_units=2, deadhead_units=0)
    for first in (0, 6):
        case.edit("rotation_legs", first + 1, departure_minute=615, active=True)
        case.edit("rotation_legs", first + 5, departure_minute=2820)
    case.add("transfers", from_train="out", to_train="on", max_minutes=130, penalty=9)
    case.add("station_capacity", station_id="B", max_units=2, from_time="22:00", to_time="09:00")
    case.add("trade_off", units=2, unit_distance=1800, fleet_cost=2628)
    _add_crew(case)
    case.claim(gap=128 / 2628).add("convergence", seq=1, stage="assign", phase="dive", seconds=0.5, objective=2628)
    return case.claim(fleet_cost=2628, consistency=0.75, shift_minutes=15, missed_transfers=1, crew_cost=1200)


def _add_crew(case):
    case.add("crew_districts", district_id="west", station_a="A", station_b="B", taxi_minutes=90)
    pay = {"wage_per_hour": 40, "deadhead_cost_per_hour": 20, "detention_cost_per_hour": 10}
    case.add("crew_pools", pool_id="P", district_id="west", home_station="A", detention_after_minutes=960, **pay)
    crew = {"crew_id": "Ada", "pool_id": "P", "station_id": "A", "released_minute": -600, "last_duty_minutes": 0}
    case.add("crews", **crew).add("crew_starts", **crew, consecutive_days=0, month_duty_minutes=0)
    case.add("crew_solutions", district_id="west", crew_cost=1200, lower_bound=1200)
    for leg_id, movement_id, departure_minute in ((1, 1, 360), (2, 4, 1800)):
        times = {"departure_minute": departure_minute, "arrival_minute": departure_minute + 120}
        route = {"district_id": "west", "origin": "A", "destination": "B"}
        case.add("crew_legs", leg_id=leg_id, movement_id=movement_id, **route, **times)
    columns = ("seq", "kind", "leg_id", "origin", "destination", "start_minute", "end_minute", "delay_minutes")
    for activity in (
        (1, "train", 1, "A", "B", 300, 510, 0),
        (2, "taxi", None, "B", "A", 510, 600, 0),
        (3, "train", 2, "A", "B", 1770, 1980, 30),
    ):
        case.add("crew_activities", crew_id="Ada", **dict(zip(columns, activity, strict=True)))
