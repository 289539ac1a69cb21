import pytest

from railplan.warehouse.content_keys import content_keys
from tests.warehouse.plans import triangle

DISTRICT = {"district_id": "D", "station_a": "A", "station_b": "B", "taxi_minutes": 60}
STOP = {"train_id": "out", "station_id": "C", "arrival_offset_minutes": 1, "departure_offset_minutes": 2}


@pytest.mark.parametrize(
    ("change", "changed"),
    [
        (lambda c: c.inputs["trains"].reverse(), set()),
        (lambda c: c.edit("trains", 0, days=[2, 1]), set()),
        (lambda c: c.set("operations", workers=3).set("reading", encoding="cp1250"), set()),
        (lambda c: c.set("assignment", max_units=12), set()),
        (lambda c: c.set("assignment", max_memory_mb=12), set()),
        (lambda c: c.settings.update(seed=1), {"fleet", "crew", "all"}),
        (lambda c: c.edit("stations", 0, name="Aston Villa"), {"all"}),
        (lambda c: c.settings.update(start_date="2026-01-05"), {"all"}),
        (lambda c: c.edit("trains", 0, tonnage=2000.0000001), {"fleet", "all"}),
        (lambda c: c.edit("fleet", 0, count=None), {"fleet", "all"}),
        (lambda c: c.edit("stations", 0, fuel=False), {"fleet", "all"}),
        (lambda c: c.set("routing", fuel_range=500), {"fleet", "all"}),
        (lambda c: c.add("crew_districts", **DISTRICT), {"crew", "all"}),
        (lambda c: c.add("train_stops", **STOP), {"crew", "all"}),
        (lambda c: c.set("crew", duty_after_minutes=31), {"crew", "all"}),
        (lambda c: c.settings.update(cycle_days=14), {"fleet", "crew", "all"}),
    ],
)
def test_a_change_moves_only_the_keys_that_it_bears_on(change, changed):
    case = triangle()
    before = vars(content_keys(case.extract))
    change(case)
    assert {name for name, key in vars(content_keys(case.extract)).items() if key != before[name]} == changed


def test_the_order_of_light_moves_counts_because_a_plan_names_them_by_row():
    case = triangle().add("light_moves", origin="A", destination="B", duration_minutes=5)
    before = content_keys(case.extract)
    case.inputs["light_moves"].reverse()
    assert content_keys(case.extract).fleet != before.fleet
