import zipfile

import polars as pl

from railplan.extracts.gtfs import export_blocks
from tests.extracts.gtfs.feeds import imported, linked, planned, save_feed, trains_of, trip


def test_an_unbalanced_timetable_has_a_plan_as_imported(tmp_path):
    feed = save_feed(tmp_path, trip("a", "A 06:00:00, B 06:12:00"), trip("b", "B 07:00:00, C 07:20:00"))
    tables, figures = planned(imported(feed).extract)
    assert figures["units"] == 1
    assert tables["movements"]["kind"].to_list().count("light") == 7


def test_exported_blocks_need_as_many_trains_as_the_plan(tmp_path):
    """A round of 30 + 10 + 30 + 10 minutes with a departure every 20 takes four trains."""
    spans = "trip_id,start_time,end_time,headway_secs\nout,06:00:00,09:00:00,1200\nback,06:00:00,09:00:00,1200\n"
    feed = save_feed(tmp_path, frequencies=spans)
    first = imported(feed, turn_minutes=10)
    tables, figures = planned(first.extract)
    assert export_blocks(feed, tmp_path / "extract", tables, tmp_path / "planned.zip") == figures["units"] == 4
    again = imported(tmp_path / "planned.zip")
    assert (again.operator_trains, again.blocks.loose_runs) == (4, 0)
    assert trains_of(again) == trains_of(first)


def exported(feed, tables):
    out = feed.parent / "planned.zip"
    export_blocks(feed, feed.parent / "extract", tables, out)
    with zipfile.ZipFile(out) as archive:
        trips, transfers = (pl.read_csv(archive.read(name)) for name in ("trips.txt", "transfers.txt"))
    return dict(trips.select("trip_id", "block_id").rows()), transfers


def test_through_runs_need_no_turn_and_are_exported_on_one_block(tmp_path):
    ways = "A 23:00:00, B 23:59:00", "B 24:01:00, C 24:30:00", "C 25:00:00, B 25:30:00", "B 25:30:00, A 26:00:00"
    trips = [trip(f"t{n}", calls, block="a" if n < 2 else "") for n, calls in enumerate(ways)]
    feed = save_feed(tmp_path, *trips, transfers=linked("t2,t3,5"))
    tables, figures = planned(imported(feed).extract)
    assert figures["units"] == 1
    blocks, transfers = exported(feed, tables)
    assert (len(blocks), len(set(blocks.values())), transfers.height) == (28, 1, 14)
    assert transfers.rows()[:2] == [
        ("B", "B", "t0_20260302", "t1_20260302", 4),
        ("B", "B", "t2_20260302", "t3_20260302", 5),
    ]


def test_a_train_that_splits_and_joins_is_planned_and_exported(tmp_path):
    ways = {
        "out": "A 06:00:00, B 06:20:00",
        "north": "B 06:22:00, C 06:40:00",
        "east": "B 06:25:00, D 06:45:00",
        "south": "C 07:00:00, B 07:20:00",
        "west": "D 07:00:00, B 07:22:00",
        "home": "B 07:25:00, A 07:45:00",
    }
    rows = linked("out,north,4", "out,east,4", "south,home,4", "west,home,4")
    feed = save_feed(tmp_path, *(trip(*way) for way in ways.items()), transfers=rows)
    first = imported(feed)
    tables, figures = planned(first.extract)
    assert (figures["units"], first.extract.has("light_moves")) == (2, False)
    blocks, transfers = exported(feed, tables)
    assert blocks["out_20260302"] in {blocks["north_20260302"], blocks["east_20260302"]}
    assert transfers.height == 28
    columns = "departure", "min_units", "days"
    assert trains_of(imported(tmp_path / "planned.zip"), *columns) == trains_of(first, *columns)
