import pytest

from railplan.planning.fleet.network.consists import MOST_BUILT_CONSISTS, candidate_consists
from railplan.planning.railway.from_extract import railway_of
from tests.planning.fleet.plans import consists, daily, plan, plan_of, shuttle, station, unit
from tests.small_extracts import make_extract, train

CHEAP_AND_DEAR = [unit("cheap"), unit("dear", 130)]


def candidates(settings=None, **tables):
    found = candidate_consists(railway_of(make_extract(settings, **tables)))
    return {train_id: [str(consist) for consist in choice] for train_id, choice in found.by_train.items()}


def test_built_consists_have_no_unit_to_spare():
    fleet = [unit("big", tonnage_rating=3), unit("small", tonnage_rating=2)]
    assert candidates(trains=shuttle({"tonnage": 5}, {"tonnage": 5}), fleet=fleet)["out"] == [
        "2 × big",
        "1 × big + 1 × small",
        "3 × small",
    ]


def test_the_axle_limit_rules_out_long_consists():
    fleet = [unit("big", tonnage_rating=3, axles=6), unit("small", tonnage_rating=1, axles=6)]
    settings = {"assignment": {"max_active_axles": 12}}
    assert candidates(settings, trains=shuttle({"tonnage": 4}, {"tonnage": 4}), fleet=fleet)["out"] == [
        "2 × big",
        "1 × big + 1 × small",
    ]


def test_a_varied_fleet_gives_few_consists_that_serve_every_train_and_use_every_type():
    fleet = [unit(f"T{k}", 100 + 9 * k, tonnage_rating=10 + k, axles=6) for k in range(6)]
    trains = [train(f"N{tons}", "A", "A", "08:00", 60, tonnage=tons) for tons in range(10, 61, 5)]
    found = candidates(trains=trains, fleet=fleet)
    names = {name for choice in found.values() for name in choice}
    assert all(found.values())
    assert len(names) == MOST_BUILT_CONSISTS
    assert all(any(row["type_id"] in name for name in names) for row in fleet)


@pytest.mark.parametrize(
    ("demand", "units"),
    [
        ({"tonnage": 1000}, 1),
        ({"tonnage": 1001}, 2),
        ({"tonnage": 1000, "grade_factor": 0.4}, 3),
        ({"tonnage": 1000, "hp_per_ton": 2.5}, 2),
        ({"passengers": 250}, 3),
        ({"passengers": 50, "passengers_first": 21}, 2),
    ],
)
def test_each_demand_sets_the_consist(demand, units):
    fleet = [unit(tonnage_rating=1000, horsepower=2000, seats=100, seats_first=20)]
    assert plan(daily(), trains=shuttle(demand), fleet=fleet).active("out") == {"L": units}


@pytest.mark.parametrize(
    ("out", "at_b"),
    [
        ({"allowed_types": "dear"}, {}),
        ({"prohibited_types": "cheap"}, {}),
        ({}, {"prohibited_types": "cheap"}),
        ({"cab_signal": True}, {}),
    ],
)
def test_each_ban_keeps_the_cheap_type_away(out, at_b):
    fleet = [unit("cheap"), unit("dear", 130, cab_signal=True)]
    assert plan(daily(), trains=shuttle(out), fleet=fleet, stations=[station("B", **at_b)]).active("out") == {"dear": 1}


def test_a_unit_without_cab_signals_may_not_even_ride_through_their_territory():
    trains = [
        *shuttle({"allowed_types": "plain"}, {"cab_signal": True}),
        train("slow", "B", "A", "20:00", 60, allowed_types="cab"),
    ]
    trains.append(train("cab-out", "A", "B", "09:00", 60, allowed_types="cab"))
    fleet = [unit("plain"), unit("cab", cab_signal=True)]
    result = plan(daily(), trains=trains, fleet=fleet)
    assert (result.idle("back"), result.idle("slow")) == ({}, {"plain": 1})


@pytest.mark.parametrize(
    ("out", "at_b", "runs_affected"),
    [
        ({"less_preferred_types": "cheap"}, {}, 1),
        ({"preferred_types": "dear"}, {}, 1),
        ({}, {"less_preferred_types": "cheap"}, 2),
        ({}, {"preferred_types": "dear"}, 2),
    ],
)
def test_a_less_preferred_type_is_used_while_its_penalty_is_small(out, at_b, runs_affected):
    def cost(penalty):
        settings = daily(assignment={"less_preferred_penalty": penalty})
        return plan(settings, trains=shuttle(out), fleet=CHEAP_AND_DEAR, stations=[station("B", **at_b)])["fleet_cost"]

    assert (cost(10), cost(40)) == (100 + 10 * runs_affected, 130)


@pytest.mark.parametrize(("penalty", "cost"), [(40, 180), (60, 200)])
def test_the_single_unit_penalty_can_buy_a_second_unit(penalty, cost):
    assert (
        plan(daily(assignment={"single_unit_penalty": penalty}), trains=shuttle(), fleet=[unit()])["fleet_cost"] == cost
    )


@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.parametrize(("most", "cost"), [(3, 600), (2, 700), (1, 900)])
def test_the_best_p_consists(most, cost, method):
    trains = [train(f"T{size}", f"S{size}", f"S{size}", "08:00", 60, min_units=size) for size in (1, 2, 3)]
    listed = consists(one={"L": 1}, two={"L": 2}, three={"L": 3})
    settings = daily(assignment={"max_consist_types": most, "method": method})
    assert plan(settings, trains=trains, fleet=[unit()], consists=listed)["fleet_cost"] == cost


@pytest.mark.parametrize(("penalty", "kept", "changed"), [(10, "cheap", 1), (20, "dear", 0)])
def test_an_imported_plan_is_changed_only_where_that_beats_the_penalty(penalty, kept, changed):
    current = [{"train_id": name, "type_id": "dear", "active_units": 1} for name in ("out", "back")]
    settings = daily(assignment={"change_penalty": penalty})
    result = plan(settings, trains=shuttle(), fleet=CHEAP_AND_DEAR, current_plan=current)
    assert (result.active("out"), result["changed_share"]) == ({kept: 1}, changed)
    assert result["lower_bound"] == pytest.approx(100, rel=1e-3)


def test_an_earlier_version_is_kept_where_the_timetable_has_not_changed():
    earlier = plan(daily(), trains=shuttle(), fleet=[unit("dear", 101)])
    trains = [*shuttle(), train("new", "C", "C", "08:00", 60)]
    result = plan_of(
        make_extract(daily(), trains=trains, fleet=[unit("cheap"), unit("dear", 101)]), baseline=earlier.tables
    )
    assert (result.active("out"), result.active("new"), result["changed_share"]) == ({"dear": 1}, {"cheap": 1}, 0)


def test_the_best_p_consists_also_hold_for_a_one_type_fleet_that_may_split():
    trains = [train(f"T{size}", f"S{size}", f"S{size}", "08:00", 60, min_units=size) for size in (1, 2)]
    assert (
        plan(daily(assignment={"max_consist_types": 1, "split_consists": True}), trains=trains, fleet=[unit()])["units"]
        == 4
    )
