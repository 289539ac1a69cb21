import pickle

import pytest

from railplan.warehouse.audit import AuditError, all_rules, audit, rule_in_words
from tests.warehouse import test_audit_through
from tests.warehouse.plans import movement, triangle

OUT, ON = 0, 1  # rows of trains
A, B, C = 0, 1, 2  # rows of stations


def shifted(case, minutes):
    """Move Monday's `on`, in the movements and in both rotations."""
    case.edit("movements", 1, departure_minute=600 + minutes, arrival_minute=780 + minutes, shift_minutes=minutes)
    for leg in (1, 7):
        case.edit("rotation_legs", leg, departure_minute=600 + minutes)
    return case


def one_unit_a_week_behind(case):
    """The second unit waits a week at A before Tuesday's `out`, so that train has units of two arrivals."""
    for leg in case.plan["rotation_legs"][9:]:
        leg["departure_minute"] += 10080
    return case.edit("rotations", 1, units=2).edit("fleet", 0, count=3).claim(units=3, fleet_cost=2604 + 700)


def both_work_monday(case):
    case.edit("assignments", 1, active_units=2, deadhead_units=0).edit("rotation_legs", 7, active=True)
    return case.claim(fleet_cost=2604 + 3 * 8, consistency=0.75)


def single_units(case):
    return one_unit_a_week_behind(case).set("routing", split_consists=True)


def own_shifts(case, window_minutes):
    return case.set("retiming", window_minutes=window_minutes, same_every_day=False)


def transfer(case, **terms):
    return case.add("transfers", from_train="out", to_train="on", **terms)


def capacity(case, station_id, max_units, from_time=None, to_time=None):
    return case.add(
        "station_capacity", station_id=station_id, max_units=max_units, from_time=from_time, to_time=to_time
    )


def depot(case, **limits):
    """Two units of 3 cars and 26.4 metres stand at B from 08:00 to 10:00."""
    return case.edit("fleet", 0, cars=3, length_metres=26.4).add("station_capacity", station_id="B", **limits)


def homes(case, depots, night_hour):
    return case.edit("fleet", 0, home_depots=depots).set("assignment", night_hour=night_hour)


def crowded(case):
    """The active unit of `on` leaves 10 and 2 passengers standing for 150 miles, twice."""
    case.edit("fleet", 0, seats=100, seats_first=8).edit("trains", ON, passengers=110, passengers_first=10)
    return case.set("assignment", shortage_cost_per_seat_distance=0.5).claim(shortage_cost=1800)


def listed(case, *sizes):
    for units in sizes:
        case.add("consists", consist_id=f"{units} big", type_id="big", units=units)
    return case


def after_baseline(case, baseline):
    case.references = {f"baseline_{name}": baseline.tables[name] for name in ("movements", "assignments")}
    return case


def after_current_plan(case):
    """Both runs of `on` had two units, given in two rows. Nothing is known of `out`."""
    for _ in range(2):
        case.add("current_plan", train_id="on", type_id="big", active_units=1)
    return case


def with_three_units_at_fixed_times(case):
    case.references = {"fixed_times_rotations": one_unit_a_week_behind(triangle()).tables["rotations"]}
    return case


def home_by_two_offers(case):
    """Tuesday's light move is another row's, so the two runs of `out` have different suppliers."""
    return case.add("light_moves", **case.inputs["light_moves"][0]).edit("movements", 5, light_move_row=3)


def home_one_by_one(case):
    """On Monday each unit makes the light move on its own."""
    case.add("movements", **case.plan["movements"][2] | {"movement_id": 7}).edit("rotation_legs", 8, movement_id=7)
    case.edit("assignments", 2, deadhead_units=1).add("assignments", **case.plan["assignments"][2] | {"movement_id": 7})
    return case.set("routing", split_consists=True).claim(fleet_cost=2604 + 50)


# Each rule with a change that breaks it, and no other rule.
BREAKS_ONLY = [
    ("table_required", lambda c: c.edit("rotations", 0, consist_rotation_id=None)),
    ("timetable_every_run_once", lambda c: c.edit("trains", OUT, days=[1, 2, 3])),
    ("timetable_every_run_once", lambda c: c.edit("trains", OUT, days=[1])),
    ("timetable_movement_kind", lambda c: c.edit("movements", 0, light_move_row=7)),
    ("timetable_route", lambda c: c.edit("trains", OUT, origin="C")),
    ("timetable_route", lambda c: c.edit("trains", OUT, destination="C")),
    ("timetable_route", lambda c: c.edit("movements", 0, distance=1)),
    ("timetable_departure_window", lambda c: own_shifts(shifted(c, 11), 10)),
    ("timetable_departure_window", lambda c: own_shifts(shifted(c, -6), 10).edit("trains", ON, earlier_minutes=5)),
    ("timetable_stated_shift", lambda c: c.edit("movements", 0, shift_minutes=5)),
    ("timetable_same_shift", lambda c: shifted(c, 10).set("retiming", window_minutes=10)),
    ("timetable_running_time", lambda c: c.edit("trains", OUT, duration_minutes=121)),
    (
        "timetable_running_time",
        lambda c: c.add("running_times", train_id="out", from_time="22:00", to_time="06:01", duration_minutes=90),
    ),
    ("timetable_arrival_window", lambda c: c.edit("trains", OUT, earliest_arrival="08:01")),
    ("timetable_arrival_window", lambda c: c.edit("trains", OUT, latest_arrival="23:00")),
    ("timetable_transfers", lambda c: transfer(c, max_minutes=119)),
    ("timetable_transfers", lambda c: transfer(c, min_minutes=121, max_minutes=2000)),
    ("timetable_light_move_offered", lambda c: c.edit("light_moves", 0, duration_minutes=239)),
    ("timetable_light_move_offered", lambda c: c.edit("light_moves", 0, origin="B")),
    ("timetable_light_move_offered", lambda c: c.edit("light_moves", 0, departure="22:01")),
    ("timetable_light_move_offered", lambda c: c.edit("light_moves", 0, departure="22:00", days=[1, 3])),
    ("timetable_light_distance", lambda c: c.set("assignment", max_light_distance=199)),
    ("timetable_summary", lambda c: c.claim(shift_minutes=1)),
    ("timetable_summary", lambda c: transfer(c, max_minutes=119, penalty=0).claim(missed_transfers=0)),
    ("fleet_references", lambda c: c.add("assignments", **c.plan["assignments"][0] | {"movement_id": 9})),
    ("fleet_references", lambda c: c.add("rotation_legs", **c.plan["rotation_legs"][0] | {"rotation_id": 9})),
    ("fleet_units_on_movement", lambda c: c.edit("trains", ON, max_units=1)),
    ("fleet_units_on_movement", lambda c: c.edit("light_moves", 0, max_units=1)),
    ("fleet_units_on_movement", lambda c: c.set("assignment", max_units=1)),
    ("fleet_max_cars", lambda c: c.edit("trains", ON, max_cars=1)),
    ("fleet_min_units", lambda c: c.edit("trains", ON, min_units=2)),
    ("fleet_tonnage", lambda c: c.edit("trains", ON, tonnage=1001)),
    ("fleet_tonnage", lambda c: c.edit("trains", ON, grade_factor=0.99)),
    ("fleet_horsepower", lambda c: c.edit("trains", OUT, hp_per_ton=3.01)),
    ("fleet_seats", lambda c: c.edit("fleet", 0, seats=100).edit("trains", ON, passengers=101)),
    ("fleet_seats", lambda c: c.edit("fleet", 0, seats=100).edit("trains", ON, passengers_first=1)),
    ("fleet_axles", lambda c: c.set("assignment", max_active_axles=11)),
    ("fleet_allowed_types", lambda c: c.edit("trains", ON, allowed_types="small")),
    ("fleet_allowed_types", lambda c: c.edit("light_moves", 0, allowed_types="small")),
    ("fleet_prohibited_types", lambda c: c.edit("trains", ON, prohibited_types="big")),
    ("fleet_prohibited_types", lambda c: c.edit("stations", C, prohibited_types="big")),
    ("fleet_cab_signal", lambda c: c.edit("trains", ON, cab_signal=True)),
    ("fleet_listed_consist", lambda c: listed(c, 2)),
    ("fleet_listed_consist", lambda c: listed(c, 1, 2).add("consists", consist_id="1 big", type_id="small", units=1)),
    ("fleet_consist_types", lambda c: c.set("assignment", max_consist_types=1)),
    ("fleet_consistency", lambda c: both_work_monday(c).set("assignment", min_consistency=0.76)),
    ("fleet_foreign_railroad", lambda c: c.edit("stations", C, foreign_railroad="Other")),
    ("fleet_count", lambda c: c.edit("fleet", 0, count=1)),
    ("fleet_rotations_cover", lambda c: c.edit("rotation_legs", 1, active=False)),
    ("fleet_leg_time", lambda c: c.edit("rotation_legs", 2, departure_minute=1321).set("routing", split_consists=True)),
    ("fleet_connection_time", lambda c: c.edit("stations", B, min_connection_minutes=121)),
    ("fleet_connection_time", lambda c: c.edit("trains", OUT, coupling_minutes=211)),
    (
        "fleet_connection_time",
        lambda c: c.edit("trains", OUT, uncoupling_minutes=61).edit("trains", ON, coupling_minutes=60),
    ),
    ("fleet_stops", lambda c: c.edit("stations", A, fuel=False)),
    ("fleet_stops", lambda c: c.edit("stations", A, service=False)),
    ("fleet_stops", lambda c: c.edit("stations", A, fuel_minutes=241)),
    ("fleet_stops", lambda c: c.edit("stations", A, service_minutes=7441)),
    ("fleet_ranges", lambda c: c.edit("fleet", 0, fuel_range=449)),
    ("fleet_ranges", lambda c: c.set("routing", service_range=899)),
    ("fleet_ranges", lambda c: c.edit("rotation_legs", 5, fuel=False)),
    ("fleet_ranges", lambda c: c.edit("rotation_legs", 5, service=False).claim(fuel_service_cost=10900)),
    ("fleet_whole_consists", one_unit_a_week_behind),
    ("fleet_can_split", lambda c: single_units(c).edit("stations", A, can_split=False)),
    ("fleet_station_capacity", lambda c: capacity(c, "B", 1)),
    ("fleet_station_capacity", lambda c: capacity(c, "B", 1, "23:00", "08:01")),
    ("fleet_station_capacity", lambda c: capacity(capacity(c, "B", 5), "B", 1, "09:00", "09:01")),
    ("fleet_station_capacity", lambda c: capacity(single_units(c), "A", 2)),
    ("fleet_station_capacity", lambda c: depot(c, max_units=2, max_cars=5)),
    ("fleet_station_capacity", lambda c: depot(c, max_length_metres=52.7, from_time="09:59", to_time="11:00")),
    ("fleet_station_capacity", lambda c: depot(c, max_units=1, types="small big")),
    ("fleet_home_depots", lambda c: homes(c, "C", 2)),
    ("fleet_home_depots", lambda c: homes(c, "A", 8)),
    ("fleet_home_depots", lambda c: homes(c, "A B", 21)),
    ("fleet_positions", lambda c: c.add("positions", movement_id=1, position=1, type_id="big", rotation_id=1, seq=1)),
    ("fleet_passenger_summary", lambda c: crowded(c).claim(shortage_cost=1500)),
    ("fleet_passenger_summary", lambda c: crowded(c).claim(shortage_cost=None)),
    ("fleet_passenger_summary", lambda c: c.claim(shortage_cost=0)),
    ("fleet_passenger_summary", lambda c: c.claim(composition_changes=0)),
    ("fleet_lower_bound", lambda c: crowded(c).claim(lower_bound=2604 + 1801)),
    ("fleet_gap", lambda c: crowded(c).claim(gap=104 / 2604)),
    ("fleet_summary", lambda c: c.claim(units=3)),
    ("fleet_summary", lambda c: c.claim(fleet_cost=2604.1)),
    ("fleet_summary", lambda c: c.claim(fleet_cost=None)),
    ("fleet_summary", lambda c: c.claim(fuel_service_cost=10999)),
    ("fleet_summary", lambda c: c.claim(unit_distance=1799)),
    ("fleet_summary", lambda c: c.claim(consistency=0.999)),
    ("fleet_lower_bound", lambda c: c.claim(lower_bound=2605)),
    ("fleet_lower_bound", lambda c: c.set("assignment", objective="units").claim(lower_bound=2.5)),
    ("fleet_gap", lambda c: c.claim(gap=0.04)),
    ("fleet_gap", lambda c: c.claim(gap=0, lower_bound=None)),
    ("fleet_gap", lambda c: c.set("assignment", objective="units").claim(lower_bound=1, gap=1 - 1 / 2604)),
    ("fleet_changed_share", lambda c: after_baseline(c, both_work_monday(triangle())).claim(changed_share=0)),
    ("fleet_changed_share", lambda c: after_current_plan(after_baseline(c, triangle())).claim(changed_share=0)),
    ("fleet_units_saved", lambda c: with_three_units_at_fixed_times(c).claim(units_saved=2)),
    ("fleet_connection_consistency", lambda c: c.claim(connection_consistency=0.75)),
    ("fleet_connection_consistency", lambda c: home_by_two_offers(c).claim(connection_consistency=1)),
    ("timetable_light_move_once", lambda c: home_one_by_one(c).edit("light_moves", 0, departure="22:00")),
]

# Changes that cannot help breaking other rules as well.
BREAKS_AMONG_OTHERS = [
    ("table_keys", lambda c: c.add("rotations", **c.plan["rotations"][0])),
    ("timetable_every_run_once", lambda c: c.add("movements", **movement(7, "out", "A", "B", 360, 120, 100))),
    ("timetable_light_move_offered", lambda c: c.edit("movements", 2, light_move_row=None)),
    ("fleet_light_move_idle", lambda c: c.edit("assignments", 2, active_units=1, deadhead_units=1)),
    ("fleet_units_on_movement", lambda c: c.drop("assignments", 2)),
    ("fleet_continuity", lambda c: c.drop("rotation_legs", 1)),
    ("fleet_connection_time", lambda c: c.edit("rotations", 0, units=0)),
]

# Plans at the very edge of the rules. Each is valid.
VALID = {
    "gap in cost": lambda c: c.claim(gap=104 / 2604),
    "gap in units": lambda c: c.set("assignment", objective="units").claim(lower_bound=1, gap=0.5),
    "one run changed": lambda c: after_baseline(c, both_work_monday(triangle())).claim(changed_share=0.25),
    "current_plan comes first": lambda c: after_current_plan(after_baseline(c, triangle())).claim(changed_share=0.5),
    "a unit saved": lambda c: with_three_units_at_fixed_times(c).claim(units_saved=1),
    "two suppliers": lambda c: home_by_two_offers(c).claim(connection_consistency=0.75),
    "an any-time move twice at once": home_one_by_one,
    "timetable": lambda c: (
        transfer(own_shifts(shifted(c, 10), 10), min_minutes=120, max_minutes=130)
        .edit("trains", OUT, earliest_arrival="08:00", latest_arrival="08:00")
        .add("running_times", train_id="out", from_time="22:00", to_time="06:00", duration_minutes=90)
        .edit("light_moves", 0, departure="22:00", days=[1, 2])
        .set("assignment", max_light_distance=200)
        .claim(shift_minutes=10, missed_transfers=0)
    ),
    "transfer missed at a penalty": lambda c: transfer(c, max_minutes=119, penalty=0).claim(missed_transfers=2),
    "consists": lambda c: (
        listed(both_work_monday(c), 1, 2)
        .set("assignment", min_consistency=0.75, max_consist_types=2, max_active_axles=12, max_units=2)
        .edit("stations", B, foreign_railroad="Other")
    ),
    "stays": lambda c: (
        capacity(c, "B", 0, "10:00", "08:00")
        .edit("stations", A, fuel_minutes=240, service_minutes=7440, can_split=False)
        .edit("trains", OUT, coupling_minutes=210, uncoupling_minutes=60)
        .edit("trains", ON, coupling_minutes=60)
    ),
    "a stay of more than a cycle": lambda c: capacity(single_units(c), "A", 3),
    "cars and length": lambda c: depot(c, max_cars=6, max_length_metres=52.8),
    "a limit on another type": lambda c: depot(c, max_units=0, max_cars=0, types="small"),
    "a limit at other times": lambda c: depot(c, max_length_metres=0, from_time="10:00", to_time="08:00"),
    "at home": lambda c: homes(c, "A", 2),
    "on a train as the night's hour strikes": lambda c: homes(c, "A", 10),
    "on the way home": lambda c: homes(c, "A", 22),
    "standing passengers": lambda c: crowded(c).claim(lower_bound=4000, gap=404 / 4404),
    "seats for all": lambda c: crowded(c).edit("fleet", 0, seats=110, seats_first=11).claim(shortage_cost=0),
    "single-unit penalty": lambda c: c.set("assignment", single_unit_penalty=7).claim(fleet_cost=2604 + 2 * 7),
    "less preferred for several reasons pays once": lambda c: (
        c.set("assignment", less_preferred_penalty=3)
        .edit("trains", OUT, less_preferred_types="big", preferred_types="small")
        .edit("stations", A, less_preferred_types="big")
        .claim(fleet_cost=2604 + 4 * 3)
    ),
    "less preferred by a station, idle units free": lambda c: (
        c.set("assignment", less_preferred_penalty=3)
        .edit("stations", C, preferred_types="small")
        .edit("trains", OUT, preferred_types="big")
        .claim(fleet_cost=2604 + 2 * 3)
    ),
    "no fuel cost without a fuel range": lambda c: c.edit("fleet", 0, fuel_range=None).claim(fuel_service_cost=200),
    "ownership for a fortnight": lambda c: c.settings.update(cycle_days=14) or c.claim(fleet_cost=2604 + 1400),
}


def test_the_valid_plan_passes():
    case = triangle()
    result = audit(case.extract, case.tables, case.figures)
    assert (result.stage, result.warnings) == ("audit", ())
    assert case.figures["fleet_cost"] == 2604


@pytest.mark.parametrize(("rule", "change"), BREAKS_ONLY)
def test_rule_fires_alone(rule, change):
    assert list(change(triangle()).breaches()) == [rule]


@pytest.mark.parametrize(("rule", "change"), BREAKS_AMONG_OTHERS)
def test_rule_fires(rule, change):
    assert rule in change(triangle()).breaches()


@pytest.mark.parametrize("name", VALID)
def test_plan_at_the_edge_passes(name):
    assert VALID[name](triangle()).breaches() == {}


def test_every_rule_is_shown_to_fire_and_is_put_in_words():
    rules = {rule for rule in all_rules() if not rule.startswith("crew_")}
    assert {rule for rule, _ in BREAKS_ONLY + BREAKS_AMONG_OTHERS + test_audit_through.BREAKS_ONLY} == rules
    assert all(rule_in_words(rule).endswith(".") for rule in all_rules())


def test_without_a_fleet_only_the_timetable_is_audited():
    case = triangle()
    del case.inputs["fleet"]
    case.plan = {"movements": [row for row in case.plan["movements"] if row["kind"] == "train"]}
    case.figures = {}
    assert case.breaches() == {}
    assert case.drop("movements", 0).breaches() == {"timetable_every_run_once": ["train out on day 1"]}


def test_the_error_names_the_rule_and_the_place_in_any_process():
    case = triangle().edit("fleet", 0, count=1)
    with pytest.raises(AuditError) as raised:
        audit(case.extract, case.tables, case.figures)
    message = str(pickle.loads(pickle.dumps(raised.value)))
    assert "No type needs more units than its count. Broken once: type big needs 2 of 1." in message


def test_a_study_counts_range_violations_but_no_other_breach():
    case = triangle().edit("fleet", 0, fuel_range=449)
    with pytest.raises(AuditError):
        audit(case.extract, case.tables, case.figures)
    case.claim(range_violations=1)
    assert audit(case.extract, case.tables, case.figures).figures == {"range_violations": 4}
    with pytest.raises(AuditError, match="count"):
        audit(case.edit("fleet", 0, count=1).extract, case.tables, case.figures)


def test_range_violations_that_are_not_there_are_not_published():
    case = triangle().claim(range_violations=3)
    assert audit(case.extract, case.tables, case.figures).figures == {"range_violations": 0}


def test_an_undeclared_figure_is_never_dropped():
    with pytest.raises(ValueError, match="flet_cost"):
        triangle().claim(flet_cost=1).breaches()
