import pytest

from railplan.core.errors import InputError
from tests.extracts.gtfs.feeds import FILES, SHUTTLE, imported, linked, planned, said, save_feed, trains_of, trip

ROUTES = FILES["routes"] + "tram,R,T,0\nfast,R,X,101\nplain,R,P,100\nbus,R,B,3\n"


def types_of(result):
    return result.extract["fleet"]["type_id"].to_list()


def test_a_tram_neither_works_nor_follows_the_railway(tmp_path):
    feed = save_feed(tmp_path, *SHUTTLE, trip("t", "A 12:00:00, B 12:50:00", route="tram"), routes=ROUTES)
    result = imported(feed)
    assert "Each route type has its own fleet: rail (14 runs), tram (7 runs)." in result.lines()
    assert trains_of(result, "prohibited_types") == [(["tram"],), (["tram"],), (["rail"],)]
    assert result.extract["light_moves"].select("duration_minutes", "allowed_types").rows() == [(50, ["tram"])]
    assert planned(result.extract)[1]["units"] == 2
    shared = imported(feed, one_fleet=True)
    assert "Routes of the types rail, tram share the fleet train." in shared.lines()
    assert planned(shared.extract)[1]["units"] == 1


@pytest.mark.parametrize(("route", "types"), [("plain", ["train"]), ("fast", ["rail", "rail_101"])])
def test_an_extended_type_is_its_own_fleet_unless_it_only_repeats_the_basic_one(route, types, tmp_path):
    feed = save_feed(tmp_path, *SHUTTLE, trip("t", "A 12:00:00, B 12:50:00", route=route), routes=ROUTES)
    assert types_of(imported(feed)) == types


def test_routes_that_a_tram_train_runs_through_share_a_fleet(tmp_path):
    trips = (
        trip("street", "A 12:00:00, B 12:20:00", route="tram"),
        trip("line", "B 12:21:00, C 12:40:00", route="plain"),
    )
    result = imported(save_feed(tmp_path, *SHUTTLE, *trips, routes=ROUTES, transfers=linked("street,line,4")))
    assert types_of(result) == ["rail", "rail_and_tram"]


def test_a_trips_own_route_type_overrides_its_routes(tmp_path):
    trips = (
        trip("coach", "A 08:00:00, C 09:00:00", route_type=3),
        trip("railcar", "A 10:00:00, C 11:00:00", "sun", "bus", route_type=2),
    )
    result = imported(save_feed(tmp_path, *SHUTTLE, *trips, routes=ROUTES))
    assert (result.runs, types_of(result)) == (15, ["train"])
    assert "Left out: 7 runs of bus (route type 3)." in said(result)


def test_a_trip_route_type_that_is_no_number_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"trips\.txt, row 2, column trip_route_type"):
        imported(save_feed(tmp_path, trip("t", "A 08:00:00, C 09:00:00", route_type="bus")))
