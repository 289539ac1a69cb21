"""Each crew rule of the audit fires on a plan, written out here, that breaks it and no other."""

from dataclasses import dataclass, field

import polars as pl
import pytest

from railplan.sql import read_folder
from railplan.warehouse.tables import PLAN_TABLES
from tests.planning.crew.cases import (
    DAY,
    DELAY,
    DETENTION,
    HOUR,
    STATUTE,
    TAXI,
    WAGE,
    crew,
    crew_breaches,
    crew_extract,
    pool,
    run,
    taxi_link,
)


def work(origin, destination, start_hour, end_hour, **more):
    times = {"start_minute": round(start_hour * HOUR), "end_minute": round(end_hour * HOUR), "delay_minutes": 0}
    return {"crew_id": "c1", "kind": "train", "origin": origin, "destination": destination} | times | more


def taxi(origin, destination, start_hour, **more):
    return work(origin, destination, start_hour, start_hour + 2, kind="taxi") | more


OUT, BACK = work("H", "A", 0, 5), work("A", "H", 15, 20)


@dataclass
class Plan:
    """The timetable and the legs are made to fit the activities, and then `edit` may spoil a table."""

    activities: list
    crews: list = field(default_factory=lambda: [crew()])
    settings: dict = field(default_factory=dict)
    inputs: dict = field(default_factory=dict)
    edit: dict = field(default_factory=dict)
    uncut_trains: tuple = ()

    def breaches(self, **figures):
        activities, legs, trains = [], [], []
        for seq, row in enumerate(self.activities, 1):
            activities.append({"seq": seq} | row)
            if row["kind"] == "train":
                number, ends = len(legs) + 1, (row["origin"], row["destination"])
                leaves, arrives = (row[end] - row["delay_minutes"] for end in ("start_minute", "end_minute"))
                trains.append(run(f"t{number}", *ends, leaves / HOUR, (arrives - leaves) / HOUR))
                legs.append((number, number, "D", *ends, leaves, arrives))
                activities[-1]["leg_id"] = number
        extract = crew_extract([*trains, *self.uncut_trains], self.crews, self.settings, **self.inputs)
        tables = {
            "crew_legs": pl.DataFrame(legs, schema=PLAN_TABLES["crew_legs"].schema, orient="row"),
            "crew_activities": pl.DataFrame(activities, schema=PLAN_TABLES["crew_activities"].schema),
            "crew_starts": extract["crews"],
        }
        tables |= {name: spoil(tables[name]) for name, spoil in self.edit.items()}
        return crew_breaches(extract, tables, figures)

    def broken_rules(self):
        return set(self.breaches()) - {"crew_summary"}


def everywhere(**cells):
    return lambda frame: frame.with_columns(**{name: pl.lit(value) for name, value in cells.items()})


SECOND = crew("c2", released_minute=-DAY + 1)
LONG_HAUL = [work("H", "A", 0, 1), work("A", "B", 10, 11), work("B", "A", 20, 21), work("A", "H", 26, 27)]


def tours(hours):
    return [row for at in hours for row in (work("H", "A", at, at + 1), taxi("A", "H", at + 1))]


def long_hauls(count, wait_hours=0, **top):
    """Each has two hours of limbo in the taxi, after the wait."""
    hours = range(0, 40 * count, 40)
    rows = [row for at in hours for row in (work("H", "A", at, at + 12), taxi("A", "H", at + 12 + wait_hours))]
    return Plan(rows, settings=STATUTE | {"horizon_days": 28}, inputs={"top": {"cycle_days": 28} | top})


def over_the_months_end(hours_left, *crews, crew_id="c1"):
    """March ends at hour 72."""
    crews = [crew(month_duty_minutes=round((276 - hours_left) * HOUR)), *crews]
    return Plan([work("H", "A", 70, 78, crew_id=crew_id)], crews, STATUTE, {"top": {"start_date": "2027-03-29"}})


BROKEN = [
    ("home_rest", Plan(tours([23, 48, 71, 96, 119, 144, 160]), settings=STATUTE)),
    ("home_rest", Plan(tours(range(0, 91, 13)), settings=STATUTE)),
    ("monthly_limbo", long_hauls(16)),
    ("monthly_limbo", long_hauls(11, wait_hours=1)),
    ("monthly_limbo", long_hauls(5, wait_hours=5)),
    ("monthly_hours", over_the_months_end(1.9)),
    ("fifo", over_the_months_end(2, SECOND, crew_id="c2")),
    ("legs", Plan([OUT, BACK], uncut_trains=(run("forgotten", "H", "A", 50, 5),))),
    ("legs", Plan([OUT, BACK], edit={"crew_legs": everywhere(movement_id=1)})),
    ("trains_in_districts", Plan([OUT, BACK], uncut_trains=(run("stray", "X", "Y", 50, 5),))),
    ("cover", Plan([OUT, BACK], edit={"crew_activities": lambda frame: frame.head(1)})),
    ("known", Plan([OUT, BACK], edit={"crew_starts": everywhere(released_minute=-2 * DAY)})),
    ("known", Plan([OUT, BACK, taxi("H", "A", 50, crew_id="nobody")])),
    ("continuity", Plan([OUT, work("H", "A", 30, 35)])),
    ("continuity", Plan([OUT, work("A", "H", 4, 6)])),
    ("snapshot", Plan([taxi("H", "A", 13), BACK], settings={"snapshot_minute": 14 * HOUR})),
    ("district", Plan([OUT, taxi("A", "Z", 5)])),
    ("district", Plan([OUT, BACK], edit={"crew_legs": everywhere(district_id="E")})),
    ("taxi", Plan([OUT, taxi("A", "H", 5, end_minute=6 * HOUR)])),
    ("train_times", Plan([OUT, BACK], edit={"crew_activities": everywhere(delay_minutes=5)})),
    ("train_times", Plan([OUT | {"delay_minutes": -5}])),
    ("max_delay", Plan([OUT, BACK | {"delay_minutes": 11}], settings={"max_delay_minutes": 10})),
    (
        "reserved_trains",
        Plan([OUT], inputs={"crew_pools": [pool(), pool("Q")], "train_pools": [{"train_id": "t1", "pool_id": "Q"}]}),
    ),
    ("home_rest", Plan([OUT, BACK, work("H", "A", 29.9, 31)])),
    ("home_rest", Plan([work("H", "A", 0, 9), taxi("A", "H", 9), work("H", "A", 22, 23)])),
    (
        "home_rest",
        Plan(
            [work("H", "A", 0, 12), taxi("A", "H", 12), work("H", "A", 25, 26)],
            settings=STATUTE,
            inputs={"crew_pools": [pool(long_duty_minutes=None)]},
        ),
    ),
    ("home_rest", Plan([work("H", "A", 23, 24)], [crew(consecutive_days=6)], STATUTE)),
    ("home_rest", Plan([work("H", "A", 47, 48)], [crew(consecutive_days=7)], STATUTE)),
    (
        "home_rest",
        Plan(
            [row for n in range(7) for row in (work("H", "A", 24 * n, 24 * n + 1), taxi("A", "H", 24 * n + 1))],
            settings=STATUTE,
        ),
    ),
    ("duty_limit", Plan([OUT, work("A", "H", 8, 13)])),
    ("duty_limit", Plan([taxi("H", "A", 0), work("A", "H", 2, 12.5)])),
    ("duty_limit", Plan([work("H", "A", 0, 7), work("A", "H", 16, 23)], settings=STATUTE)),
    ("tour_span", Plan(LONG_HAUL, settings=STATUTE, inputs={"crew_districts": [taxi_link(), taxi_link("A", "B")]})),
    ("consecutive_days", Plan([BACK], [crew(station_id="A", consecutive_days=7)], STATUTE)),
    ("monthly_hours", Plan([OUT, BACK], [crew(month_duty_minutes=266 * HOUR + 1)], STATUTE)),
    ("fifo", Plan([OUT | {"crew_id": "c2"}, work("H", "A", 1, 6)], [crew(), SECOND])),
    ("fifo", Plan([OUT | {"crew_id": "c2"}], [crew(), SECOND])),
]

VALID = [
    Plan(tours([0, 20, 40, 67, 87, 107, 127]), settings=STATUTE),
    long_hauls(15),
    long_hauls(10, wait_hours=1),
    long_hauls(16, start_date="2027-03-15"),
    over_the_months_end(2),
    over_the_months_end(1.9, SECOND, crew_id="c2"),
    Plan([OUT, BACK, work("H", "A", 30, 31)]),
    Plan([OUT, work("A", "H", 7, 12)]),
    Plan([OUT, work("A", "H", 9, 16)]),
    Plan([work("H", "A", 0, 12), taxi("A", "H", 12)]),
    Plan([OUT, BACK], [crew(month_duty_minutes=266 * HOUR)], STATUTE),
    Plan([OUT | {"crew_id": "c2"}], [crew(), crew("c2")]),
    Plan([OUT | {"crew_id": "c2"}, taxi("H", "A", 30)], [crew(), SECOND]),
    Plan([OUT | {"crew_id": "c2"}], [crew(), SECOND], inputs={"crew_pools": [pool(fifo=False)]}),
    Plan([OUT | {"crew_id": "c2"}], [crew(month_duty_minutes=269 * HOUR + 1), SECOND], STATUTE),
]


@pytest.mark.parametrize(("rule", "plan"), BROKEN, ids=[rule for rule, _ in BROKEN])
def test_a_rule_fires(rule, plan):
    assert plan.broken_rules() == {f"crew_{rule}"}


@pytest.mark.parametrize("plan", VALID)
def test_a_plan_on_the_limit_passes(plan):
    assert plan.broken_rules() == set()


def test_every_rule_is_shown_to_fire():
    rules = {name for name in read_folder("audit") if name.startswith("crew_")}
    assert rules == {f"crew_{rule}" for rule, _ in BROKEN} | {"crew_summary"}


def test_the_costs_are_recomputed():
    # Detained for 2 hours before `BACK`, which is half an hour late, and for the horizon's last 2 hours.
    activities = [OUT, work("A", "H", 23, 28, delay_minutes=30), taxi("H", "A", 148)]
    plan = Plan(activities, inputs={"crew_pools": [pool(guarantee_per_month=6000)]})
    pay = 10 * WAGE + 4 * DETENTION
    cost = pay + 2 * TAXI + 0.5 * DELAY
    assert plan.breaches(crew_cost=cost, crew_lower_bound=cost, crew_guarantee_cost=1400 - pay) == {}
    wrong = plan.breaches(crew_cost=cost - 1, crew_lower_bound=cost + 1, crew_guarantee_cost=0)
    assert [place.split()[0] for place in wrong["crew_summary"]] == [
        "crew_cost",
        "crew_guarantee_cost",
        "crew_lower_bound",
    ]
