import random
from dataclasses import replace
from itertools import permutations

import polars as pl
import pytest

from tests.extracts.gtfs.feeds import imported, planned, said, save_feed, trip

PEAKS = (
    trip("in1", "C 06:00:00, A 06:30:00", block="a"),
    trip("in2", "C 07:30:00, A 08:00:00", block="a"),
    trip("out1", "A 16:00:00, C 16:30:00", block="a"),
    trip("out2", "A 17:30:00, C 18:00:00", block="a"),
)


def moves_of(result):
    return result.extract["light_moves"].select("origin", "destination", "duration_minutes").rows()


def test_a_balanced_week_gets_the_moves_that_save_a_train(tmp_path):
    result = imported(save_feed(tmp_path, *PEAKS))
    assert moves_of(result) == [("A", "C", 30), ("C", "A", 30)]
    assert "To save trains, it offers 2 empty moves." in result.lines()
    assert planned(result.extract)[1]["units"] == 1


def test_moves_that_come_too_late_are_not_offered_and_the_operators_are_pointed_out(tmp_path):
    feed = save_feed(tmp_path, *PEAKS)
    assert moves_of(imported(feed, turn_minutes=15)) != []
    result = imported(feed, turn_minutes=16)
    assert moves_of(result) == []
    assert "Its blocks imply 14 empty runs" in result.lines(optimum=2)[-1]


def test_saving_moves_can_be_turned_off(tmp_path):
    result = imported(save_feed(tmp_path, *PEAKS), saving_moves=False)
    assert moves_of(result) == []
    assert "No empty moves were offered" in said(result)


@pytest.mark.parametrize("seed", range(8))
def test_no_other_move_would_save_a_train(seed, tmp_path):
    pick, trips = random.Random(seed), []
    minutes = {(a, b): 20 * abs(ord(a) - ord(b)) for a, b in permutations("ABCDE", 2)}
    for n in range(24):
        a, b = pick.choice(list(minutes))
        way = 1 if a < b else -1
        start = pick.randrange(1200, 1560)
        times = ((chr(stop), start + 20 * k) for k, stop in enumerate(range(ord(a), ord(b) + way, way)))
        calls = ", ".join(f"{stop} {minute // 60}:{minute % 60:02}:00" for stop, minute in times)
        trips.append(trip(n, calls, pick.choice(["all", "work", "sun"]) if seed % 2 else "all"))
    extract = imported(save_feed(tmp_path, *trips)).extract
    every = pl.DataFrame(
        [(*pair, time) for pair, time in minutes.items()], ["origin", "destination", "duration_minutes"], orient="row"
    )
    every = every.join(extract["light_moves"].head(1).drop(every.columns), how="cross")
    every = every.with_columns(source_row=pl.int_range(2, pl.len() + 2))
    with_all = replace(extract, tables={**extract.tables, "light_moves": every})
    assert planned(extract)[1]["units"] == planned(with_all)[1]["units"]
