"""Any extract that has a plan gets one, no dearer than the known one, with a bound that is true.

`PLANTED_SEEDS=2000 pytest tests/planning/fleet/test_planted.py` runs more seeds.
"""

import os

import pytest

from railplan.warehouse.audit import audit_breaches
from tests.planning.fleet.plans import plan_of
from tests.planning.fleet.planted import Planted

FIGURES = {"cost": "fleet_cost", "units": "units", "distance": "unit_distance"}


@pytest.mark.parametrize("seed", range(int(os.environ.get("PLANTED_SEEDS", 40))))
def test_a_planted_plan_is_matched_and_never_ruled_out(seed):
    planted = Planted(seed)
    figure = FIGURES[planted.settings["assignment"]["objective"]]
    assert audit_breaches(planted.extract(), planted.plan_tables(), planted.figures) == {}

    found = plan_of(planted.extract())
    assert found["lower_bound"] <= found[figure] + 0.01
    assert found[figure] <= planted.figures[figure] + 0.02

    eased = plan_of(planted.relaxed_extract())
    assert eased[figure] <= found[figure] + 0.02
