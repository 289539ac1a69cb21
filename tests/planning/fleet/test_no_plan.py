"""Each cause of "no plan" names its culprit, and its remedy gives a plan."""

import pytest

from railplan.core.errors import NoPlanError
from tests.planning.fleet.plans import consists, daily, plan, plan_of, refusal, shuttle, station, unit
from tests.small_extracts import light, make_extract, train


def only_cause(settings=None, **tables):
    error = refusal(settings or daily(), **tables)
    assert error.proved
    (cause,) = error.causes
    return cause


def test_a_train_that_no_consist_can_pull():
    fleet = [unit(tonnage_rating=1000, axles=6)]
    cause = only_cause(trains=shuttle({"tonnage": 4500}), fleet=fleet)
    assert cause.culprits == ("out",)
    assert "4 × L, lacks 500 tons" in cause.message
    assert "tonnage to 4000" in cause.remedy
    assert plan(daily(), trains=shuttle({"tonnage": 4000}), fleet=fleet)["units"] == 4


def test_a_train_on_which_no_type_is_permitted():
    assert only_cause(trains=shuttle({"cab_signal": True}), fleet=[unit()]).culprits == ("out",)


def test_a_station_with_no_way_back():
    trains = shuttle()[:1]
    cause = only_cause(trains=trains, fleet=[unit()])
    assert cause.remedy == "Add a light move from B to A."
    assert plan(daily(), trains=trains, fleet=[unit()], light_moves=[light(*cause.culprits, 60)])["units"] == 1


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_a_station_that_more_units_reach_than_can_leave(method):
    trains = [*shuttle(back={"max_units": 1}), train("extra", "A", "B", "10:00", 60)]
    cause = only_cause(daily(assignment={"method": method}), trains=trains, fleet=[unit()])
    assert cause.culprits == ("B", "A")
    assert plan(daily(), trains=trains, fleet=[unit()], light_moves=[light(*cause.culprits, 60)])["units"] == 1


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_a_fleet_that_is_too_small(method):
    trains = shuttle({"min_units": 3, "allowed_types": "L"})
    cause = only_cause(daily(assignment={"method": method}), trains=trains, fleet=[unit(count=1), unit("other")])
    assert (cause.culprits, cause.remedy) == (("L",), "Add 2 L.")
    assert plan(daily(), trains=trains, fleet=[unit(count=3), unit("other")])["units"] == 3


def test_a_station_that_is_too_small():
    def tables(room):
        limit = {"station_id": "B", "max_units": room, "from_time": "10:00", "to_time": "11:00"}
        return {"trains": shuttle({"min_units": 2}), "fleet": [unit()], "station_capacity": [limit]}

    cause = only_cause(**tables(1))
    assert cause.culprits == ("B",)
    assert "between 10:00 and 11:00" in cause.message
    assert "max_units to 2" in cause.remedy
    assert plan(daily(), **tables(2))["units"] == 2


@pytest.mark.parametrize(("window", "wait"), [(0, 300), (10, None)])
def test_a_transfer_that_cannot_be_kept(window, wait):
    def tables(max_minutes):
        return {
            "trains": shuttle(),
            "fleet": [unit()],
            "transfers": [{"from_train": "out", "to_train": "back", "max_minutes": max_minutes}],
        }

    settings = daily(retiming={"window_minutes": window})
    cause = only_cause(settings, **tables(100))
    enough = int(cause.remedy.split("max_minutes to ")[1].split(",")[0])
    assert cause.culprits == ("out", "back")
    assert enough == (wait or enough)
    assert plan(settings, **tables(enough))["missed_transfers"] == 0


def test_an_arrival_time_that_cannot_be_met():
    cause = only_cause(trains=shuttle({"latest_arrival": "08:45"}), fleet=[unit()])
    assert cause.culprits == ("out",)
    assert "earlier_minutes to 15" in cause.remedy
    assert (
        plan(daily(), trains=shuttle({"latest_arrival": "08:45", "earlier_minutes": 15}), fleet=[unit()])[
            "shift_minutes"
        ]
        == 15
    )


def test_a_train_beyond_the_fuel_range():
    tables = {"trains": shuttle({"distance": 500}, {"distance": 450}), "fleet": [unit(fuel_range=900)]}
    cause = refusal(daily(), **tables, stations=[station("A", fuel=True)]).causes[0]
    assert "50 mi beyond the fuel range" in cause.message
    assert cause.remedy.startswith("Offer fuel at B")
    assert plan(daily(), **tables, stations=[station(name, fuel=True) for name in "AB"])["units"] == 1


def test_too_few_consist_types():
    trains = [train(name, name, name, "08:00", 60, allowed_types=name) for name in "XY"]
    cause = only_cause(
        daily(assignment={"max_consist_types": 1}),
        trains=trains,
        fleet=[unit("X"), unit("Y")],
        consists=consists(x={"X": 1}, y={"Y": 1}),
    )
    assert cause.remedy == "Raise assignment.max_consist_types to 2."


def test_a_station_where_trains_cannot_be_re_formed():
    trains = [
        *shuttle({"min_units": 2, "max_units": 2}, {"max_units": 1}),
        train("later", "B", "A", "15:00", 60, max_units=1),
    ]
    settings = daily(assignment={"split_consists": True})
    assert only_cause(settings, trains=trains, fleet=[unit()], stations=[station("B", can_split=False)]).culprits == (
        "B",
    )
    assert plan(settings, trains=trains, fleet=[unit()])["units"] == 2


def test_running_out_of_time_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr("railplan.planning.fleet.search.effort.GRACE_SECONDS", 0)
    trains = [train(f"T{k}", f"S{k % 7}", f"S{(k + 1) % 7}", 17 * k % 1440, 300, tonnage=1 + k % 3) for k in range(70)]
    fleet = [unit(f"L{k}", 100 + 20 * k, tonnage_rating=k) for k in (1, 2, 3)]
    with pytest.raises(NoPlanError) as caught:
        plan_of(make_extract({"assignment": {"method": "exact"}}, trains=trains, fleet=fleet), seconds=0)
    assert not caught.value.proved
    assert "--time-limit" in caught.value.causes[0].remedy
