from railplan.core.deadline import Deadline
from railplan.core.parallel import map_in_turn
from railplan.extracts.gtfs import export_blocks
from railplan.flows.fleet import fleet_plans
from railplan.warehouse.records import merge_results
from tests.extracts.gtfs.feeds import imported, save_feed, trains_of, trip


def planned(result):
    return merge_results(next(fleet_plans(result.extract, Deadline.after(60), map_in_turn)))


def test_an_unbalanced_timetable_has_a_plan_as_imported(tmp_path):
    feed = save_feed(tmp_path, trip("a", "A 06:00:00, B 06:12:00"), trip("b", "B 07:00:00, C 07:20:00"))
    tables, figures = planned(imported(feed))
    assert figures["units"] == 1
    assert tables["movements"]["kind"].to_list().count("light") == 7


def test_exported_blocks_need_as_many_trains_as_the_plan(tmp_path):
    """A round of 30 + 10 + 30 + 10 minutes with a departure every 20 takes four trains."""
    spans = "trip_id,start_time,end_time,headway_secs\nout,06:00:00,09:00:00,1200\nback,06:00:00,09:00:00,1200\n"
    feed = save_feed(tmp_path, frequencies=spans)
    first = imported(feed, turn_minutes=10)
    tables, figures = planned(first)
    assert export_blocks(feed, tmp_path / "extract", tables, tmp_path / "planned.zip") == figures["units"] == 4
    again = imported(tmp_path / "planned.zip")
    assert (again.operator_trains, again.blocks.loose_runs) == (4, 0)
    assert trains_of(again) == trains_of(first)
