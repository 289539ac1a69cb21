"""What the stage does when time or memory is short, and what it says meanwhile."""

import logging
import threading
from dataclasses import replace

import pytest

from railplan.core.convergence import recording_convergence
from railplan.core.errors import NoPlanError
from railplan.core.parallel import map_in_turn
from railplan.planning.crew.districts import allowance, stage
from railplan.planning.crew.districts.model import mip, network
from tests.planning.crew.cases import STATUTE, audited_plan, plan, random_railway, shuttle


@pytest.mark.parametrize(("seed", "settings"), [(1, STATUTE), (2, STATUTE | {"snapshot_minute": 700}), (3, {})])
def test_rosters_made_greedily_are_valid(monkeypatch, seed, settings):
    monkeypatch.setattr(allowance, "HURRY_AFTER_SECONDS", 0)
    monkeypatch.setattr(allowance, "GRACE_SECONDS", 600)
    monkeypatch.setattr(network, "CONNECTIONS", replace(network.CONNECTIONS, pairs_at_once=1))
    result = audited_plan(random_railway(seed, **settings), seconds=0)
    assert "cut short" in result.detail
    assert not any("too few crews" in warning for warning in result.warnings)


def test_the_grace_is_announced_while_it_is_taken(monkeypatch):
    monkeypatch.setattr(stage, "_SILENT_OVERRUN_SECONDS", 0)
    announced = threading.Event()
    monkeypatch.setattr(stage.log, "warning", lambda *_: announced.set())

    def slow_mapper(function, jobs):
        assert announced.wait(60)
        return map_in_turn(function, jobs)

    audited_plan(shuttle(1, crews=2), seconds=0, mapper=slow_mapper)


def test_after_the_grace_the_remedy_is_more_time(monkeypatch):
    monkeypatch.setattr(allowance, "GRACE_SECONDS", 0)
    with pytest.raises(NoPlanError) as caught:
        plan(random_railway(1), seconds=0)
    (cause,) = caught.value.causes
    assert not caught.value.proved and cause.remedy.startswith("Allow more time")


@pytest.mark.parametrize(("memory_mb", "seconds", "reason"), [(1, None, "max_memory_mb = 1"), (8000, 600, "time left")])
def test_a_mip_that_does_not_fit_is_not_built(monkeypatch, memory_mb, seconds, reason):
    monkeypatch.setattr(mip, "MIP", replace(mip.MIP, build_seconds_per_column=10))
    monkeypatch.setattr(mip, "_relaxed_model", lambda *_: pytest.fail("the model was built"))
    extract = shuttle(4, crews=8, settings={"method": "qcp"}, top={"assignment": {"max_memory_mb": memory_mb}})
    result = audited_plan(extract, seconds=seconds)
    (warning,) = result.warnings
    assert reason in warning and result.objective == plan(shuttle(4, crews=8)).objective


def test_the_size_the_phases_and_the_total_are_logged(caplog):
    with caplog.at_level(logging.INFO, "railplan"), recording_convergence() as points:
        result = plan(shuttle(1, crews=2))
    assert all(words in caplog.text for words in ("14 legs and 2 crews", "arcs", "crew matching", "crew dispatch"))
    assert [point[1:4] for point in points] == [("crew", result.objective, None), ("crew", None, result.lower_bound)]
