import pytest

from tests.planning.fleet.plans import daily, plan, shuttle, station, unit
from tests.small_extracts import light, train

SPLIT = {"split_consists": True}
HOME_AND_BACK = [light("A", "B", 30, cost_per_unit=1), light("B", "A", 30, cost_per_unit=1)]


def capacity(station_id, max_units, from_time=None, to_time=None):
    return {"station_id": station_id, "max_units": max_units, "from_time": from_time, "to_time": to_time}


@pytest.mark.parametrize(
    ("span", "light_moves"),
    [(("10:00", "12:00"), 2), (("14:00", "09:00"), 0), (("13:59", "09:00"), 2)],
)
def test_a_unit_leaves_while_the_station_has_no_room(span, light_moves):
    """It stands at B from 09:00 to 14:00, and a span includes its start but not its end."""
    result = plan(
        daily(), trains=shuttle(), fleet=[unit()], light_moves=HOME_AND_BACK, station_capacity=[capacity("B", 0, *span)]
    )
    assert (result["units"], len(result.light_moves)) == (1, light_moves)


def test_units_are_stabled_overnight_in_a_depot_that_no_train_serves():
    moves = [light("A", "depot", 10, cost_per_unit=1), light("depot", "A", 10, cost_per_unit=1)]
    limits = [capacity("A", 0, "22:00", "05:00")]
    result = plan(daily(), trains=shuttle(), fleet=[unit()], light_moves=moves, station_capacity=limits)
    assert (result["units"], sorted(result.light_moves)) == (1, [("A", "depot"), ("depot", "A")])


def test_a_unit_takes_room_while_it_is_being_turned():
    trains = [train("out", "A", "B", "22:30", 60), train("back", "B", "A", "00:30", 60)]
    trains += [train("out2", "A", "B", "23:00", 60), train("back2", "B", "A", "01:00", 60)]
    tables = {"trains": trains, "fleet": [unit()], "stations": [station("B", min_connection_minutes=60)]}
    assert plan(daily(), **tables, station_capacity=[capacity("B", 2)])["units"] == 2
    shifted = plan(daily(retiming={"window_minutes": 15}), **tables, station_capacity=[capacity("B", 1)])
    assert shifted["shift_minutes"] == 2 * 30


@pytest.mark.parametrize("method", ["auto", "search"])
def test_a_rigid_station_forbids_leaving_a_unit_behind(method):
    trains = [
        train("peak-out", "A", "B", "07:00", 60, min_units=2),
        train("quiet-back", "B", "A", "09:00", 60),
        train("quiet-out", "A", "B", "15:00", 60),
        train("peak-back", "B", "A", "17:00", 60, min_units=2),
    ]
    fleet = [unit(active_cost_per_hour=10, deadhead_cost_per_hour=3)]

    def cost(can_split):
        return plan(
            daily(assignment=SPLIT | {"method": method}),
            trains=trains,
            fleet=fleet,
            stations=[station("B", can_split=can_split)],
        )["fleet_cost"]

    assert (cost(True), cost(False)) == (200 + 60, 200 + 60 + 2 * 3)


@pytest.mark.parametrize(("railroad", "cost"), [(None, 300), ("Other Line", 350)])
def test_a_foreign_railroad_is_no_short_cut(railroad, cost):
    """The unit that ends at B gets home for nothing on the run-through trains, or for 50 on its own."""
    trains = [
        train("one-way", "A", "B", "01:00", 60),
        train("to-them", "B", "X", "06:00", 60),
        train("from-them", "X", "A", "09:00", 60),
        train("feeder", "A", "B", "03:00", 60, max_units=1),
    ]
    moves = [light("B", "A", 60, departure="12:00", fixed_cost=50)]
    result = plan(
        daily(),
        trains=trains,
        fleet=[unit(per_day=150)],
        light_moves=moves,
        stations=[station("X", foreign_railroad=railroad)],
    )
    assert result["fleet_cost"] == cost
