"""Where a lawful roster exists, one is found, and nothing is claimed that the planted one refutes.

RAILPLAN_CREW_SEEDS=500 runs more seeds.
"""

import os

import pytest

from tests.planning.crew.cases import audited_plan, crew_breaches
from tests.planning.crew.planted import planted_case


@pytest.mark.parametrize("seed", range(int(os.environ.get("RAILPLAN_CREW_SEEDS", "10"))))
def test_a_planted_roster_is_matched(seed):
    extract, tables, planted_cost = planted_case(seed)
    assert crew_breaches(extract, tables, {"crew_cost": planted_cost}) == {}
    result = audited_plan(extract)
    assert result.lower_bound <= min(planted_cost, result.objective) + 0.01
    assert result.status != "optimal" or result.objective <= planted_cost + 0.02
