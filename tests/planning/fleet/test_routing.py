import math
import random
from dataclasses import replace

import pytest

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.core.parallel import map_in_turn
from railplan.core.stage_result import StageResult
from railplan.planning.fleet.assignment.request import Bound
from railplan.planning.fleet.assignment.solve import assign
from railplan.planning.fleet.network import resources
from railplan.planning.fleet.network.feedback import Feedback
from railplan.planning.fleet.request import request_of
from railplan.planning.fleet.rounds import Round, Rounds
from railplan.planning.fleet.routing import stages, strings
from tests.planning.fleet.brute_force import fewest_units_in_range, random_tour
from tests.planning.fleet.plans import consists, daily, plan, plan_of, refusal, shuttle, station, unit
from tests.small_extracts import light, make_extract, train


def route_unaware(extract):
    """Route an assignment that knew nothing of the ranges, so that routing has to do all the work."""
    request = request_of(extract, allow_violations=True)
    return route(assign(replace(request, feedback=Feedback(heeds_ranges=False)), Deadline()).schedule)


def route(schedule):
    _, pools = stages.enumerate_strings(schedule, Deadline(), map_in_turn)
    _, parts = stages.decompose_strings(schedule, pools, Deadline(), map_in_turn)
    return pools, parts, stages.build_rotations(schedule, parts, Deadline(), map_in_turn)[1]


def thesis_example():
    """After 500 miles a unit can take the 300-mile train to fuel, but not the 500-mile one that leaves first."""
    trains = [
        train("A", "F", "X", "06:00", 60, distance=500, max_units=1),
        train("short", "F", "X", "06:30", 60, distance=100, max_units=1),
        train("C", "X", "F", "10:00", 60, distance=500, max_units=1),
        train("B", "X", "F", "11:00", 60, distance=300, max_units=1),
    ]
    return {"trains": trains, "fleet": [unit(fuel_range=900)], "stations": [station("F", fuel=True)]}


def test_the_unit_that_has_come_far_takes_the_short_train():
    result = plan(daily(), **thesis_example())
    rotations = {}
    for leg in result.rows("rotation_legs"):
        rotations.setdefault(leg["rotation_id"], set()).add(leg["train_id"])
    assert sorted(map(sorted, rotations.values())) == [["A", "B"], ["C", "short"]]
    assert list(result.stages) == ["assign", "enumerate_strings", "decompose_strings", "build_rotations"]


def test_strings_hold_exactly_the_connections_that_keep_the_range():
    (pool,), (part,), _ = route_unaware(make_extract(daily(), **thesis_example()))
    lengths = sorted(sum(pool.trains.distance[index] for index in string) for string in pool.strings)
    assert (lengths, part.uncovered) == ([400, 600, 800], 0)


def test_strings_that_are_needed_are_priced_in(monkeypatch):
    monkeypatch.setattr(strings, "STRINGS_PER_TRAIN", 0)
    (pool,), (part,), _ = route_unaware(make_extract(daily(), **thesis_example()))
    assert (pool.priced, pool.uncovered, part.uncovered) == (len(pool.strings), 0, 0)


def test_without_ranges_rotations_come_straight_from_the_flows():
    result = plan(trains=shuttle(), fleet=[unit()])
    assert list(result.stages) == ["assign", "build_rotations"]
    assert result.tables["rotations"].select("units").rows() == [(1,)]


def test_a_shuttle_that_never_meets_a_service_station_is_named():
    error = refusal(daily(), trains=shuttle({"distance": 10}, {"distance": 10}), fleet=[unit(service_range=1000)])
    assert error.proved
    assert {cause.culprits[0] for cause in error.causes} == {"out", "back"}
    assert "cures 2 of the 2" in error.causes[0].remedy


def test_a_what_if_study_counts_the_violation_instead():
    extract = make_extract(
        daily(), trains=shuttle({"distance": 10}, {"distance": 10}), fleet=[unit(service_range=1000)]
    )
    assert plan_of(extract, allow_violations=True)["range_violations"] == 1


def test_the_shuttle_goes_light_to_a_depot_for_its_service():
    moves = [light("A", "depot", 20, distance=5), light("depot", "A", 20, distance=5)]
    stations = [station("depot", service=True, service_minutes=120, service_cost=30)]
    result = plan(
        daily(),
        trains=shuttle({"distance": 10}, {"distance": 10}),
        fleet=[unit(service_range=1000)],
        stations=stations,
        light_moves=moves,
    )
    assert (result["units"], result.stops("service"), result["fuel_service_cost"]) == (1, {"depot": 1}, 30)


@pytest.mark.parametrize(("service_minutes", "units"), [(300, 1), (301, 2)])
def test_a_unit_waits_a_cycle_if_its_stay_is_too_short_for_the_service(service_minutes, units):
    stations = [station("B", service=True, service_minutes=service_minutes)]
    result = plan(daily(), trains=shuttle({"distance": 10}), fleet=[unit(service_range=100)], stations=stations)
    assert (result["units"], result.stops("service")) == (units, {"B": 1})


def test_units_that_routing_adds_come_out_of_a_type_that_has_them():
    fleet = [unit("scarce", count=1, service_range=100), unit("plenty", 120, service_range=100)]
    stations = [station("B", service=True, service_minutes=400)]
    result = plan(daily(), trains=shuttle({"distance": 10}), fleet=fleet, stations=stations)
    assert (result.active("out"), result["units"]) == ({"plenty": 1}, 2)


def test_stops_are_made_only_where_they_pay():
    """A week is 1,400 miles: two services suffice, and all fuel is bought where it is cheap."""
    stations = [
        station("A", fuel=True, fuel_price=3, service=True, service_cost=50),
        station("B", fuel=True, fuel_price=2, service=True, service_cost=80),
    ]
    fleet = [unit(fuel_range=450, service_range=800, fuel_per_distance=1)]
    result = plan(trains=shuttle({"distance": 100}, {"distance": 100}), fleet=fleet, stations=stations)
    assert (result.stops("service"), result.stops("fuel")) == ({"A": 2}, {"B": 4})
    assert result["fuel_service_cost"] == 2 * 50 + 1400 * 2


def test_each_type_in_a_consist_stops_as_its_own_range_asks():
    fleet = [unit("near", service_range=200), unit("far", service_range=1400)]
    stations = [station("A", service=True, service_cost=1)]
    result = plan(
        trains=shuttle({"distance": 100}, {"distance": 100}),
        fleet=fleet,
        stations=stations,
        consists=consists(mixed={"near": 1, "far": 1}),
    )
    assert result["fuel_service_cost"] == 7 + 1
    assert result.tables["rotations"]["consist_rotation_id"].n_unique() == 1


def test_rotations_are_as_short_as_they_can_be_for_nothing():
    trains = [train(f"out{k}", "A", "B", 480 + k, 60) for k in range(3)] + [
        train(f"back{k}", "B", "A", 900 - k, 60) for k in range(3)
    ]
    trains[0]["duration_minutes"] = 200
    assert plan(daily(), trains=trains, fleet=[unit()]).tables["rotations"]["units"].to_list() == [1, 1, 1]


def far_loop():
    """Three trains of 400 in a ring with fuel at one corner, and a short branch to fuel from the next."""
    ring = [("F", "X"), ("X", "Y"), ("Y", "F")]
    trains = [train(a + b, a, b, 120 * k, 60, distance=400) for k, (a, b) in enumerate(ring)]
    trains += [
        train("branch-out", "X", "G", "12:00", 60, distance=50),
        train("branch-back", "G", "X", "14:00", 60, distance=50),
    ]
    return {"trains": trains, "stations": [station("F", fuel=True), station("G", fuel=True)]}


def test_a_detour_cures_what_no_exchange_can():
    tables = far_loop()
    tables["trains"] += [
        train(row["train_id"] + "2", row["origin"], row["destination"], row["departure"] + 5, 60, distance=400)
        for row in tables["trains"][:3]
    ]
    _, (part,), routing = route_unaware(make_extract(daily(), **tables, fleet=[unit(fuel_range=900)]))
    assert part.uncovered
    assert not routing.faults
    assert sorted(trip.movement.run[0] for trip in routing.schedule.trips if trip.idle) == ["branch-back", "branch-out"]
    assert ("fuel", ("X", "Y", 400), 400) in routing.feedback.marks


def test_feedback_gives_what_following_every_lane_gives(monkeypatch):
    tables = far_loop() | {"fleet": [unit(fuel_range=900)]}
    watched = plan(daily(), **tables)
    monkeypatch.setattr(resources, "SMALL_MODEL_STATE_ARCS", 0)
    assert plan(daily(), **tables)["fleet_cost"] == watched["fleet_cost"] == watched["lower_bound"]


@pytest.mark.parametrize("seed", range(25))
def test_agrees_with_the_unaggregated_decomposition(seed):
    draw = random.Random(seed)
    trains = random_tour(draw, 7, distance=lambda: draw.randrange(100, 500, 50), max_units=lambda: 1)
    facilities, ranges = {"fuel": {"A", "B"}, "service": {"A"}}, {"fuel": 750, "service": 1400}
    stations = [station("A", fuel=True, service=True), station("B", fuel=True)]
    extract = make_extract(daily(), trains=trains, fleet=[unit(fuel_range=750, service_range=1400)], stations=stations)
    fewest = fewest_units_in_range(trains, facilities, ranges)
    routing = route_unaware(extract)[2]
    if fewest == math.inf:
        assert routing.faults
        with pytest.raises(NoPlanError):
            plan_of(extract)
    else:
        assert (routing.schedule.units, list(routing.faults)) == (fewest, [])
        result = plan_of(extract, audited=False)
        assert result["lower_bound"] <= result["fleet_cost"] == 100 * fewest


def test_slow_stops_add_no_unit_where_long_stays_abound():
    """Each unit stands for hours at the hub, and needs a service only on every fifth visit or so."""
    draw, trains = random.Random(0), []
    for number in range(60):
        end = draw.choice("BCD")
        for name, ends in (("out", ("A", end)), ("back", (end, "A"))):
            trains.append(train(f"{name}{number}", *ends, draw.randrange(1440), 600, distance=100, max_units=1))
    stations = [station("A", service=True, service_minutes=180)]
    extract = make_extract({"cycle_days": 7}, trains=trains, fleet=[unit(service_range=1000)], stations=stations)
    _, _, routing = route_unaware(extract)
    without_range = plan({"cycle_days": 7}, trains=trains, fleet=[unit()], stations=stations)
    assert (routing.schedule.units, routing.faults) == (without_range["units"], [])
    result = plan_of(extract)
    assert result["fleet_cost"] == pytest.approx(result.stages["assign"].lower_bound, rel=1e-3)


def test_a_rotation_gets_as_many_detours_as_it_needs():
    """A ring of 40 trains without fuel, each station of which has a siding that has it."""
    ring = [f"X{number}" for number in range(40)]
    trains = [
        train(here, here, ring[(at + 1) % 40], 36 * at, 10, distance=100, max_units=1) for at, here in enumerate(ring)
    ]
    ways = [way for here in ring for way in ((here, f"{here}F"), (f"{here}F", here))]
    extract = make_extract(
        daily(),
        trains=trains,
        fleet=[unit(fuel_range=150)],
        stations=[station(f"{here}F", fuel=True) for here in ring],
        light_moves=[light(*way, 5, distance=1) for way in ways],
    )
    _, _, routing = route_unaware(extract)
    assert (routing.faults, routing.schedule.units, len(routing.schedule.trips)) == ([], 1, 3 * 40)


@pytest.mark.parametrize("method", ["exact", "aggregate"])
def test_a_method_with_one_effort_is_not_repeated_to_use_up_the_time(method):
    request = request_of(make_extract(daily(assignment={"method": method}), **thesis_example()))
    rounds = Rounds(request, Deadline.after(100))
    asked, deadline = rounds.next()
    unproven = replace(assign(asked, deadline), bound=Bound(), is_optimal=False)
    rounds.record(Round([StageResult("assign")], unproven, route(unproven.schedule)[2]))
    assert rounds.next() is None
