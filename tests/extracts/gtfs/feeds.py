"""Made-up GTFS feeds of a line A - B - C, whose stations lie 0.1 degrees (11.12 km) apart."""

from datetime import date

from railplan.core.deadline import Deadline
from railplan.core.parallel import map_in_turn
from railplan.extracts.gtfs import import_gtfs
from railplan.extracts.reading import read_extract
from railplan.flows.fleet import fleet_plans
from railplan.warehouse.records import merge_results

MONDAY = date(2026, 3, 2)
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
TRIPS = "route_id,service_id,trip_id,block_id,shape_id,trip_short_name,trip_headsign,trip_route_type\n"
STOP_TIMES = "trip_id,stop_sequence,stop_id,arrival_time,departure_time,shape_dist_traveled\n"
FILES = {
    "agency": "agency_id,agency_name,agency_timezone\nR,Valley Rail,Europe/Berlin\n",
    "routes": "route_id,agency_id,route_short_name,route_type\nr1,R,S1,2\n",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nA,Ash,50.0,8\nB,Birch,50.1,8\nC,Cedar,50.2,8\n",
    "calendar": CALENDAR
    + "".join(f"{days},20260225,20261130\n" for days in ("all" + ",1" * 7, "work,1,1,1,1,1,0,0", "sun,0,0,0,0,0,0,1")),
}


def trip(trip_id, calls, service="all", route="r1", block="", shape="", number="", headsign="", route_type=""):
    """`calls` reads "A 06:00:00, B, C 06:30:00 22.5": stop, time if any, distance if any."""
    cells = ([*call.split(), "", ""] for call in calls.split(","))
    rows = [f"{trip_id},{5 * seq},{stop},{time},{time},{far}\n" for seq, (stop, time, far, *_) in enumerate(cells, 1)]
    return f"{route},{service},{trip_id},{block},{shape},{number},{headsign},{route_type}\n", "".join(rows)


SHUTTLE = (trip("out", "A 06:00:00, B, C 06:30:00"), trip("back", "C 07:00:00, B 07:10:00, A 07:30:00"))


def save_feed(folder, *trips, **files):
    trips = trips or SHUTTLE
    made = {
        "trips": TRIPS + "".join(row for row, _ in trips),
        "stop_times": STOP_TIMES + "".join(calls for _, calls in trips),
    }
    (folder / "feed").mkdir(parents=True)
    for name, text in {**FILES, **made, **files}.items():
        if text is not None:
            (folder / "feed" / f"{name}.txt").write_text(text, encoding="utf-8")
    return folder / "feed"


def imported(feed, week=MONDAY, **options):
    folder = feed.parent / "extract"
    result = import_gtfs(feed, folder, week, overwrite=True, **options)
    reading = read_extract(folder)
    assert reading.problems == reading.warnings == ()
    return result


def planned(extract):
    """The tables and figures of its best plan."""
    return merge_results(next(fleet_plans(extract, Deadline.after(60), map_in_turn)))


def said(result):
    return "\n".join(result.lines())


def linked(*rows):
    """transfers.txt, from rows such as "out,back,4"."""
    return "\n".join(["from_trip_id,to_trip_id,transfer_type", *rows])


def trains_of(result, *columns):
    return result.extract["trains"].select(columns or ("departure", "duration_minutes", "days")).rows()
