"""The audit of through trains, their order, and the rules that treat them specially."""

import pytest

from tests.warehouse.through_plans import (
    B,
    adding,
    coupling_at,
    dropping,
    joining,
    moved,
    passenger_day,
    reversing,
    splitting,
    through,
    whole,
)


def a_day_later(case):
    """Every unit waits a day longer at B."""
    for leg in case.plan["rotation_legs"]:
        leg["departure_minute"] += 1440 * (leg["seq"] == 2)
    for rotation in case.plan["rotations"]:
        rotation["units"] = 2
    return case.claim(units=2 * len(case.plan["rotations"]))


def slow_in_the_timetable(case):
    """At its timetabled 06:00, `in` would take until 07:20, after `out` has left."""
    return case.add("running_times", train_id="in", from_time="06:00", to_time="06:01", duration_minutes=80)


def only_listed(case, *consists):
    for name in consists:
        for type_id in set(name.split()):
            case.add("consists", consist_id=name, type_id=type_id, units=name.split().count(type_id))
    return case.set("assignment", listed_formations=True)


def with_x_idle():
    case = through({"in": "ax", "out": "ax"})
    for row in (1, 3):
        case.edit("assignments", row, active_units=0, deadhead_units=1).edit("rotation_legs", row, active=False)
    return case


def one_goes_home_light():
    return through({"in": "ab", "out": "a", "home": "b"})


def at_home_by(case, night_hour, depots="A"):
    return case.edit("fleet", 1, home_depots=depots).set("assignment", night_hour=night_hour)


def light_at_night(depots):
    case = through({"in": "a", "home": "a"}).add("stations", station_id="C")
    return at_home_by(case, 20, depots)


def with_limit(case, **limits):
    return case.add("station_capacity", station_id="B", **limits)


def adding_at_a_join(leaves):
    """Unit x has come on `in3`, which does not continue."""
    return through({"in3": "x", "in": "a", "in2": "b", "out": leaves}, "in out", "in2 out", changes=1)


def crossed():
    """Two trains split and join so that nothing is added or taken off, but no unit goes from `in` to `out2`."""
    return through({"in": "a", "in2": "b", "out": "a", "out2": "b"}, "in out", "in2 out2", "in out2")


def swapping():
    return through({"in": "ab", "in3": "x", "out": "ax", "late": "b"}, "in out", changes=2)


def tied(case):
    return moved(case, "in2", -10, timetable_too=True)


def endless_with_a_branch(leaves):
    """Unit a never leaves the loop of `in` and `out`. Units b and c part from it as `out2`."""
    return through({"in": "abc", "out": "a", "out2": leaves}, "in out", "out in", "in out2", changes=1)


def crowded(case):
    return case.edit("fleet", 1, seats=50).edit("trains", 0, passengers=103)


BREAKS_ONLY = [
    ("fleet_through_stays", crossed),
    ("fleet_through_change", swapping),
    ("fleet_through_stop_time", lambda: moved(whole(), "out", -1).edit("continuations", 0, min_stop_minutes=15)),
    ("fleet_through_same_runs", lambda: a_day_later(moved(whole(), "out", -16))),
    ("fleet_through_same_runs", lambda: slow_in_the_timetable(moved(whole(), "in", 1))),
    ("fleet_through_order", lambda: whole("ba")),
    ("fleet_through_order", lambda: reversing(whole())),
    ("fleet_through_order", lambda: dropping("axb")),
    ("fleet_through_order", lambda: adding("axb")),
    ("fleet_through_order", lambda: endless_with_a_branch("cb")),
    ("fleet_through_middle", lambda: splitting("axb")),
    ("fleet_through_middle", lambda: adding_at_a_join("axb")),
    ("fleet_through_coupling_end", lambda: coupling_at(dropping("xab"), "rear")),
    ("fleet_through_coupling_end", lambda: coupling_at(dropping("abx"), "front")),
    ("fleet_through_coupling_end", lambda: coupling_at(reversing(dropping("bax")), "rear")),
    ("fleet_through_coupling_end", lambda: coupling_at(adding("xab"), "rear")),
    ("fleet_through_coupling_end", lambda: coupling_at(reversing(adding("bax")), "front")),
    ("fleet_through_coupling_end", lambda: coupling_at(reversing(splitting("abx")), "rear")),
    ("fleet_through_join_order", lambda: joining("ba")),
    ("fleet_through_join_order", lambda: tied(joining("ba"))),
    ("fleet_through_join_order", lambda: moved(joining("ba"), "in2", -20)),
    ("fleet_through_join_order", lambda: coupling_at(joining("ab"), "front")),
    ("fleet_positions", lambda: dropping("abx").drop("positions", 5)),
    ("fleet_positions", lambda: dropping("abx").edit("positions", 5, position=2)),
    ("fleet_positions", lambda: dropping("abx").edit("positions", 5, type_id="short")),
    (
        "fleet_positions",
        lambda: through({"in": "ab", "out": "a", "home": "b"}, "in out", changes=1).drop("positions", 3),
    ),
    ("fleet_can_split", lambda: dropping("abx").edit("stations", B, can_split=False)),
    ("fleet_can_split", lambda: adding("abx").edit("stations", B, can_split=False)),
    ("fleet_connection_time", lambda: dropping("abx").edit("stations", B, min_connection_minutes=301)),
    ("fleet_connection_time", lambda: adding("abx").edit("stations", B, min_connection_minutes=301)),
    (
        "fleet_stops",
        lambda: whole().edit("stations", B, fuel=True, fuel_minutes=16).edit("rotation_legs", 0, fuel=True),
    ),
    ("fleet_station_capacity", lambda: with_limit(whole(), max_units=1)),
    ("fleet_listed_formation", lambda: only_listed(with_x_idle(), "short")),
    (
        "fleet_listed_formation",
        lambda: only_listed(through({"in": "ab", "in2": "c", "home": "abc"}), "short", "short short"),
    ),
    ("fleet_home_depots", lambda: at_home_by(through({"in": "ab", "out": "ab"}), 7)),
    ("fleet_home_depots", lambda: light_at_night("C")),
    ("fleet_passenger_summary", lambda: dropping("abx").claim(composition_changes=0)),
    ("fleet_passenger_summary", lambda: dropping("abx").claim(change_cost=0)),
    ("fleet_passenger_summary", lambda: whole().claim(composition_changes=None)),
]

VALID = {
    "a passenger day": passenger_day,
    "no time to connect": lambda: (
        moved(whole(), "out", -15).edit("trains", 0, uncoupling_minutes=5).edit("stations", B, can_split=False)
    ),
    "the shortest stop": lambda: whole().edit("continuations", 0, min_stop_minutes=15),
    "a stop across the cycle's end": lambda: a_day_later(moved(whole(), "out", -16, timetable_too=True)),
    "reversed": lambda: reversing(whole("ba")),
    "taken off at either end": lambda: through({"in": "xay", "out": "a", "late": "yx"}, "in out", changes=1),
    "taken off at the rear": lambda: coupling_at(dropping("abx"), "rear"),
    "taken off at what becomes the rear": lambda: coupling_at(reversing(dropping("xba")), "rear"),
    "added in front": lambda: coupling_at(adding("xab"), "front"),
    "added at the rear after reversing": lambda: coupling_at(reversing(adding("bax")), "rear"),
    "the rear portion leaves first": lambda: coupling_at(splitting("bax"), "rear"),
    "joined": lambda: adding_at_a_join("xab"),
    "joined in the timetable's order": lambda: moved(joining("ab"), "in2", -20),
    "joined after a tie": lambda: tied(joining("ab")),
    "joined from the front": lambda: coupling_at(joining("ba"), "front"),
    "a train that never ends has no order": lambda: through({"in": "ab", "out": "ba"}, "in out", "out in"),
    "a branch off a loop": lambda: endless_with_a_branch("bc"),
    "a stop of no minutes takes no room": lambda: with_limit(moved(whole(), "out", -15), max_units=0),
    "listed with the idle unit": lambda: only_listed(with_x_idle(), "short", "short long"),
    "listed on a light move": lambda: only_listed(one_goes_home_light(), "short", "short short"),
    "a night on a through train": lambda: at_home_by(whole(), 7),
    "a light move from home": lambda: light_at_night("B"),
    "a light move that ends as the hour strikes": lambda: at_home_by(light_at_night("A"), 21),
    "no distance counts as 1": lambda: (
        crowded(whole()).set("assignment", shortage_cost_per_seat_distance=2).claim(shortage_cost=6)
    ),
}


@pytest.mark.parametrize(("rule", "make"), BREAKS_ONLY)
def test_rule_fires_alone(rule, make):
    assert list(make().breaches()) == [rule]


@pytest.mark.parametrize("name", VALID)
def test_plan_at_the_edge_passes(name):
    assert VALID[name]().breaches() == {}


def test_a_unit_that_leaves_a_cycle_later_has_not_stayed_on():
    assert a_day_later(whole()).breaches()["fleet_through_stays"] == ["train in on day 1 as train out"]


def test_a_train_that_runs_on_other_days_ties_nothing():
    case = whole("ba").edit("trains", 0, days=[1]).edit("trains", 1, days=[2])
    case.settings["cycle_days"] = 7
    case.edit("movements", 1, day=2, departure_minute=1875, arrival_minute=1935)
    for row in (2, 3):
        case.edit("rotation_legs", row, departure_minute=1875)
    assert case.breaches() == {}
    assert moved(case, "out", -16).breaches()["fleet_through_same_runs"] == ["train in on day 1 as train out"]
