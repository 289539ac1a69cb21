"""Each reason for having no crew plan is named, and its remedy gives a plan."""

import re

import polars as pl
import pytest

from railplan.core.deadline import Deadline
from railplan.core.errors import InputError, NoPlanError
from railplan.core.parallel import map_in_turn
from railplan.planning.crew import check_crew_inputs, plan_crews
from tests.planning.crew.cases import (
    STATUTE,
    audited_plan,
    crew,
    crew_extract,
    delay_minutes,
    movements_of,
    plan,
    pool,
    run,
    taxi_link,
)
from tests.small_extracts import light

OUT = run("out", "H", "A", 0, 5)


def cause_of(extract, found_by=check_crew_inputs):
    with pytest.raises(NoPlanError) as caught:
        found_by(extract)
    (cause,) = caught.value.causes
    assert caught.value.proved
    return cause


@pytest.mark.parametrize("found_by", [check_crew_inputs, plan])
def test_a_leg_longer_than_a_duty(found_by):
    cause = cause_of(crew_extract([run("slow", "H", "A", 0, 12.5)]), found_by)
    assert (cause.kind, cause.culprits) == ("leg_too_long", ("slow", "D"))
    assert "shorten the run by 30 minutes" in cause.remedy
    audited_plan(crew_extract([run("slow", "H", "A", 0, 12)]))


def test_a_train_outside_every_district():
    trains = [OUT, run("stray", "A", "Z", 9, 2)]
    cause = cause_of(crew_extract(trains))
    assert (cause.kind, cause.culprits) == ("outside_districts", ("stray",))
    assert (
        len(audited_plan(crew_extract(trains, crew_districts=[taxi_link(), taxi_link("A", "Z")])).tables["crew_legs"])
        == 2
    )
    (warning,) = audited_plan(crew_extract(trains, settings={"skip_trains_outside_districts": True})).warnings
    assert "train stray" in warning


@pytest.mark.parametrize(
    ("station", "offset", "kind"), [("B", 60, "outside_districts"), ("C", 400, "stops_out_of_order")]
)
def test_stops_that_make_no_leg(station, offset, kind):
    stop = {
        "train_id": "out",
        "station_id": station,
        "arrival_offset_minutes": offset,
        "departure_offset_minutes": offset,
    }
    links = [taxi_link(), taxi_link("H", "B"), taxi_link("H", "C"), taxi_link("C", "A")]
    assert cause_of(crew_extract([OUT], crew_districts=links, train_stops=[stop])).kind == kind


def test_a_light_move_that_no_crew_can_work_matters_only_if_it_is_used():
    extract = crew_extract([OUT], light_moves=[light("A", "H", 800)])
    (warning,) = check_crew_inputs(extract)
    assert "light move from A to H" in warning
    used = movements_of(extract).with_columns(
        kind=pl.lit("light"), train_id=pl.lit(None, pl.String), arrival_minute=800
    )
    assert cause_of(extract, lambda _: plan_crews(extract, used, Deadline(), map_in_turn)).kind == "leg_too_long"


def test_a_pool_without_crews():
    tables = {"crew_pools": [pool(), pool("Q")], "train_pools": [{"train_id": "out", "pool_id": "Q"}]}
    cause = cause_of(crew_extract([OUT], **tables))
    assert (cause.kind, cause.culprits) == ("too_few_crews", ("D", "Q"))
    assert "1 crew to pool Q" in cause.remedy
    audited_plan(crew_extract([OUT], [crew(), crew("c2", pool_id="Q")], **tables))


def rush(crews, **settings):
    trains = [run(f"out{n}", "H", "A", n, 5) for n in range(4)]
    return crew_extract(trains, [crew(f"c{n}") for n in range(crews)], settings)


def test_too_few_crews_delay_trains_with_a_warning():
    (warning,) = audited_plan(rush(2)).warnings
    assert "District D has too few crews" in warning


def test_too_few_crews_for_the_longest_delay_allowed():
    cause = cause_of(rush(2, max_delay_minutes=60), plan)
    assert (cause.kind, cause.culprits, cause.remedy) == ("too_few_crews", ("D", "P"), "Add 2 crews to pool P.")
    assert cause_of(rush(3, max_delay_minutes=60), plan).remedy == "Add 1 crew to pool P."
    assert delay_minutes(audited_plan(rush(4, max_delay_minutes=60))) == 0


def test_a_delay_that_no_crew_can_prevent():
    extract = crew_extract([run("back", "A", "H", 0, 5)], settings={"snapshot_minute": 0, "max_delay_minutes": 0})
    assert cause_of(extract, plan).remedy == "Raise crew.max_delay_minutes to 120."


def test_the_longest_delay_is_kept_though_waiting_is_cheaper():
    trains, crews = [run("out", "H", "A", 0, 7), run("back", "A", "H", 14.75, 7)], [crew(), crew("c2")]
    assert delay_minutes(plan(crew_extract(trains, crews))) == 15
    assert delay_minutes(audited_plan(crew_extract(trains, crews, {"max_delay_minutes": 10}))) == 0


@pytest.mark.parametrize(("seconds", "first_remedy"), [(600, "Allow more time"), (None, "Try another seed")])
def test_a_shortage_that_is_not_proved_asks_for_no_crews(seconds, first_remedy):
    # Only its days in a row keep the crew from the second train, and the proof leaves those out.
    trains = [run("one", "H", "A", 0, 2), run("two", "H", "A", 20, 2)]
    crews = [crew(released_minute=-700, consecutive_days=5)]

    def with_limit(minutes):
        return crew_extract(trains, crews, STATUTE | {"max_delay_minutes": minutes})

    with pytest.raises(NoPlanError) as caught:
        plan(with_limit(0), seconds)
    (cause,) = caught.value.causes
    assert not caught.value.proved and "too few" not in cause.message
    assert cause.remedy.startswith(first_remedy) and "add" not in cause.remedy.lower()
    audited_plan(with_limit(int(re.search(r"max_delay_minutes to (\d+)", cause.remedy)[1])))


def test_a_shortage_is_not_proved_while_trains_may_be_retimed():
    trains = [run(f"out{n}", "H", "A", n, 5) | {"later_minutes": 1200} for n in range(2)]
    with pytest.raises(NoPlanError) as caught:
        plan(crew_extract(trains, settings={"max_delay_minutes": 0}, fleet=[{"type_id": "X"}]))
    assert not caught.value.proved


@pytest.mark.parametrize("settings", [{"horizon_days": 1}, {"snapshot_minute": 3000}])
def test_a_leg_that_needs_no_crew_in_the_horizon_may_be_too_long(settings):
    extract = crew_extract([OUT, run("slow", "H", "A", 30, 13), run("late", "H", "A", 90, 5)], settings=settings)
    assert check_crew_inputs(extract) == ()
    assert len(audited_plan(extract).tables["crew_legs"]) == 1
    assert cause_of(crew_extract([run("slow", "H", "A", 30, 13)], settings={"horizon_days": 2}), plan).culprits


def test_a_light_move_that_the_fleet_chose_proves_nothing():
    extract = crew_extract([OUT], light_moves=[light("A", "H", 800)], fleet=[{"type_id": "X"}])
    used = movements_of(extract).with_columns(train_id=pl.lit(None, pl.String), arrival_minute=800)
    with pytest.raises(NoPlanError) as caught:
        plan_crews(extract, used, Deadline(), map_in_turn)
    assert not caught.value.proved


def test_crews_and_homes_outside_their_district_are_bad_input():
    links = [taxi_link(), taxi_link("X", "Y")]
    extract = crew_extract([OUT], [crew(station_id="Z")], crew_pools=[pool(home_station="Z")], crew_districts=links)
    with pytest.raises(InputError) as caught:
        check_crew_inputs(extract)
    assert [(problem.file, problem.row, problem.value) for problem in caught.value.problems] == [
        ("crew_districts", 3, "X"),
        ("crew_pools", 2, "Z"),
        ("crews", 2, "Z"),
    ]
