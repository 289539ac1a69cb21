"""Any extract that has a plan gets one, no dearer than the known one, with a bound that is true.

`PLANTED_SEEDS=2000 pytest tests/planning/fleet/test_planted.py` runs more seeds.
"""

import os

import pytest

from railplan.warehouse.audit import audit_breaches
from tests.planning.fleet.plans import plan_of
from tests.planning.fleet.planted import Planted

FIGURES = {"cost": ("fleet_cost", "shortage_cost"), "units": ("units",), "distance": ("unit_distance",)}


def total(figures, names):
    return sum(figures.get(name) or 0 for name in names)


@pytest.mark.parametrize("seed", range(int(os.environ.get("PLANTED_SEEDS", 40))))
def test_a_planted_plan_is_matched_and_never_ruled_out(seed):
    planted = Planted(seed)
    objective = planted.settings["assignment"]["objective"]
    bounded = FIGURES[objective]
    minimised = (*bounded, "change_cost") if objective == "cost" else bounded
    assert audit_breaches(planted.extract(), planted.plan_tables(), planted.figures) == {}

    found = plan_of(planted.extract()).figures
    assert found["lower_bound"] <= min(total(found, bounded), total(planted.figures, bounded)) + 0.01
    assert total(found, minimised) <= total(planted.figures, minimised) + 0.02

    eased = plan_of(planted.relaxed_extract()).figures
    assert total(eased, minimised) <= total(found, minimised) + 0.02
