"""Valid plans with through trains, made from the formations in which trains run."""

from collections import Counter

from tests.small_extracts import light, train
from tests.warehouse.plans import Case, movement

# Every unit starts and ends its day at A. Trains come in to B and go out again; `home` is a light move.
DEPARTURES = {"in3": 300, "in": 360, "in2": 370, "out": 435, "out2": 440, "late": 720, "home": 1200}
A, B = 0, 1  # rows of stations


def through(formations, *continuations, changes=0):
    """A day on which each movement takes an hour. Each letter of a formation is a unit, and the first leads.

    Units x and y are `long`, the others `short`. Nothing costs anything. B needs 10 minutes for a connection.
    """
    ends = {name: ("A", "B") if name.startswith("in") else ("B", "A") for name in formations}
    inputs = {
        "stations": [{"station_id": "A"}, {"station_id": "B", "name": "Bridge", "min_connection_minutes": 10}],
        "trains": [train(name, *ends[name], DEPARTURES[name], 60) for name in formations if name != "home"],
        "fleet": [{"type_id": "long"}, {"type_id": "short"}],
        "light_moves": [light("B", "A", 60)],
        "continuations": [dict(zip(("from_train", "to_train"), pair.split(), strict=True)) for pair in continuations],
    }
    case = Case({"cycle_days": 1, "assignment": {"split_consists": True, "change_cost": 7}}, inputs, {})
    steps = Counter()
    for number, (name, units) in enumerate(formations.items(), 1):
        works = name != "home"
        row = movement(number, name if works else None, *ends[name], DEPARTURES[name], 60, 0)
        case.add("movements", **row, light_move_row=None if works else 2)
        for type_id, count in Counter(map(_type_of, units)).items():
            active = count if works else 0
            case.add(
                "assignments", movement_id=number, type_id=type_id, active_units=active, deadhead_units=count - active
            )
        for position, unit in enumerate(units, 1):
            steps[unit] += 1
            leg = {"rotation_id": ord(unit), "seq": steps[unit], "movement_id": number}
            case.add("rotation_legs", **leg, departure_minute=DEPARTURES[name], active=works, fuel=False, service=False)
            if continuations:
                case.add("positions", **leg, position=position, type_id=_type_of(unit))
    for unit in steps:
        case.add("rotations", rotation_id=ord(unit), type_id=_type_of(unit), units=1, consist_rotation_id=ord(unit))
    if continuations:
        case.claim(composition_changes=changes, change_cost=7 * changes)
    return case.claim(units=len(steps), fleet_cost=0)


def _type_of(unit):
    return "long" if unit in "xy" else "short"


def whole(leaves="ab"):
    return through({"in": "ab", "out": leaves}, "in out")


def dropping(arrives):
    """Unit x is taken off."""
    return through({"in": arrives, "out": "ab", "late": "x"}, "in out", changes=1)


def adding(leaves):
    """Unit x is added."""
    return through({"in": "x", "in2": "ab", "late": leaves}, "in2 late", changes=1)


def splitting(arrives):
    """Unit a goes on as `out` and b as `out2`; x, if it is there, is taken off."""
    spare = {"late": "x"} if "x" in arrives else {}
    return through({"in": arrives, "out": "a", "out2": "b"} | spare, "in out", "in out2", changes=len(spare))


def joining(leaves):
    """Unit a arrives before b."""
    return through({"in": "a", "in2": "b", "out": leaves}, "in out", "in2 out")


def reversing(case):
    return case.edit("continuations", 0, reverses=True)


def coupling_at(case, end):
    return case.edit("stations", B, coupling_end=end)


def moved(case, train_id, minutes, timetable_too=False):
    """Shift a train in the plan, or move it in the timetable as well."""
    [run] = [row for row in case.plan["movements"] if row["train_id"] == train_id]
    run["departure_minute"] += minutes
    run["arrival_minute"] += minutes
    for leg in case.plan["rotation_legs"]:
        leg["departure_minute"] += minutes * (leg["movement_id"] == run["movement_id"])
    if timetable_too:
        next(row for row in case.inputs["trains"] if row["train_id"] == train_id)["departure"] += minutes
    else:
        run["shift_minutes"] += minutes
    return case.set("retiming", window_minutes=60)


def passenger_day():
    """A valid plan with something for each passenger mart.

    `in` reverses at B and goes on as `out` without x, which joins c on `late`. `out` is 30 and 4 seats short.
    """
    case = through({"in": "xab", "in2": "c", "out": "ba", "late": "cx"}, "in out", "in2 late", changes=2)
    reversing(coupling_at(case, "rear"))
    case.edit("fleet", 0, cars=4, length_metres=76.5, seats=200).edit("fleet", 1, cars=3, length_metres=58.8, seats=100)
    case.edit("trains", 0, route_id="R1", route_name="Coast Line", headsign="Bridge").edit("trains", 3, route_id="R2")
    case.edit("trains", 2, passengers=230, passengers_first=4)
    case.add("station_capacity", station_id="B", max_units=5, max_cars=13)
    case.add("station_capacity", station_id="B", max_length_metres=100, types="short", from_time=480, to_time=1320)
    case.add("station_capacity", station_id="A", max_units=0, types="long", from_time=420, to_time=480)
    return case.set("assignment", shortage_cost_per_seat_distance=2).claim(shortage_cost=68, lower_bound=51, gap=0.25)
