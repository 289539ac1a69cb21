import zipfile

import polars as pl
import pytest

from railplan.core.errors import InputError
from railplan.extracts.gtfs import export_blocks
from tests.extracts.gtfs.feeds import imported, said, save_feed, trains_of, trip

WEEK_MINUTES = 7 * 1440


def test_the_operators_trains_are_the_blocks_under_way_at_once(tmp_path):
    trips = (
        trip("a1", "A 06:00:00, C 06:30:00", block="a"),
        trip("a2", "C 06:45:00, A 07:15:00", block="a"),
        trip("a3", "A 17:00:00, C 17:30:00", block="a"),
        trip("b1", "A 06:35:00, C 06:40:00", block="b"),
        trip("later", "C 09:00:00, A 09:30:00"),
    )
    result = imported(save_feed(tmp_path, *trips), turn_minutes=5)
    assert result.operator_trains == 2
    assert result.lines(optimum=1)[-3:] == [
        "The operator's own blocks need 2 trains, with turns of 15 minutes and more.",
        "7 runs had no usable block_id, so the operator may need more.",
        "The optimum with 5-minute turns is 1 train.",
    ]
    assert result.lines(optimum=3)[-1].endswith("is lower. It leaves out the turns and moves between blocks.")
    assert result.lines(optimum=1, is_proven=False)[-1] == "The best plan found with 5-minute turns is 1 train."


def test_a_block_that_overlaps_itself_is_no_block(tmp_path):
    trips = trip("a1", "A 06:00:00, C 06:30:00", block="a"), trip("a2", "C 06:20:00, A 06:50:00", block="a")
    assert imported(save_feed(tmp_path, *trips)).operator_trains is None


@pytest.mark.parametrize(
    "trips",
    [
        [("A 06:00:00, C 06:30:00", "a"), ("C 17:00:00, A 17:30:00", "a")],
        [("A 06:00:00, B 09:00:00", "a"), ("B 09:05:00, C 12:00:00", "a"), ("C 12:05:00, D 17:00:00", "a")],
        [
            (f"{one} {hour + n:02}:00:00, {other} {hour + n:02}:30:00", hour)
            for hour in (6, 12, 18)
            for n, (one, other) in enumerate(("AC", "CA", "AC"))
        ],
    ],
    ids=["two trips", "one journey", "a few hours"],
)
def test_blocks_that_are_not_whole_days_say_nothing_of_the_operators_trains(trips, tmp_path):
    result = imported(save_feed(tmp_path, *(trip(n, calls, block=block) for n, (calls, block) in enumerate(trips))))
    assert result.operator_trains is None
    assert "own blocks need" not in said(result)
    assert "not whole days' work" in said(result)


QUICK_TURNS = (
    trip("1", "A 06:00:00, B 06:10:00", block="a"),
    trip("2", "B 06:11:00, C 06:30:00", block="a"),
    trip("3", "C 06:34:00, A 07:00:00", block="a"),
    trip("4", "A 07:25:00, C 08:00:00", block="a"),
    trip("5", "C 08:07:00, B 08:20:00", block="a"),
    trip("6", "B 16:00:00, A 16:20:00", block="a"),
)


def test_turns_are_learnt_from_neither_through_stops_nor_long_waits(tmp_path):
    result = imported(save_feed(tmp_path, *QUICK_TURNS), learn_turns=True)
    turns = result.extract["stations"].select("station_id", "min_connection_minutes").rows()
    assert turns == [("A", 25), ("B", 10), ("C", 4)]
    assert "Learnt the turns at 2 stations from the blocks: 4 to 25 minutes." in said(result)
    assert result.lines(optimum=1)[-1] == "The optimum with the operator's turns is 1 train."


def test_faster_turns_are_given_as_the_reason_only_where_they_are_one(tmp_path):
    feed = save_feed(tmp_path, *QUICK_TURNS)
    assert "with turns of 4 minutes" in said(imported(feed))
    assert "--learn-turns" in imported(feed).lines(optimum=2)[-1]
    assert "--learn-turns" not in imported(feed, turn_minutes=4).lines(optimum=2)[-1]


def test_without_blocks_there_are_no_turns_to_learn(tmp_path):
    assert "no turn to learn from" in said(imported(save_feed(tmp_path), learn_turns=True))


def alternating_plan(shift_minutes):
    """Two trains that swap each week: one goes out on Sunday night while the other comes back."""
    out, back = 10 + shift_minutes, 20
    movements = {"movement_id": [1, 2], "train_id": ["S1@0010", "S1@0020"], "day": [1, 1]}
    legs = {"rotation_id": 4, "seq": [1, 2], "movement_id": [1, 2], "departure_minute": [out, back + WEEK_MINUTES]}
    return {
        "movements": pl.DataFrame(movements),
        "rotations": pl.DataFrame({"rotation_id": [4], "units": [2]}),
        "rotation_legs": pl.DataFrame(legs).with_columns(active=True),
    }


@pytest.fixture
def night_feed(tmp_path):
    trips = trip("out", "A 24:10:00, B, C 24:40:00", "sun", block="old"), trip("back", "C 24:20:00, A 24:50:00", "sun")
    feed = save_feed(tmp_path, *trips)
    imported(feed)
    return feed


@pytest.mark.parametrize("shift_minutes", [0, -15])
def test_the_export_is_a_feed_with_a_block_for_each_train(shift_minutes, night_feed, tmp_path):
    out = tmp_path / "again" / "planned.zip"
    assert export_blocks(night_feed, tmp_path / "extract", alternating_plan(shift_minutes), out) == 2
    with zipfile.ZipFile(out) as archive:
        trips = pl.read_csv(archive.read("trips.txt"))
    assert trips.select("trip_id", "block_id").rows() == [("out_20260308", "4-2"), ("back_20260308", "4-1")]
    moved = (10, 30, [1]) if shift_minutes == 0 else (1435, 30, [7])
    assert sorted(trains_of(imported(out))) == sorted([moved, (20, 30, [1])])


def test_a_plan_or_feed_of_something_else_is_refused(night_feed, tmp_path):
    folder, out, plan = tmp_path / "extract", tmp_path / "planned.zip", alternating_plan(0)
    with pytest.raises(InputError, match="lacks trips"):
        export_blocks(save_feed(tmp_path / "other", trip("x", "A 06:00:00, B 07:00:00")), folder, plan, out)
    with pytest.raises(InputError, match="missing or damaged"):
        export_blocks(night_feed, tmp_path, plan, out)
    plan["movements"] = plan["movements"].with_columns(train_id=pl.lit("other"))
    with pytest.raises(InputError, match="no weekly fleet plan"):
        export_blocks(night_feed, folder, plan, out)
    assert not out.exists()
