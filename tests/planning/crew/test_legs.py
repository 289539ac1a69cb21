from tests.planning.crew.cases import audited_plan, crew, crew_extract, pool, run, taxi_link


def legs(trains, links, **options):
    """The legs, on which the solver and the audit agree. Each taxi_link is a district with one crew."""
    districts = [taxi_link(a, b, minutes, a + b) for a, b, minutes in links]
    pools = [pool(a + b, a, district_id=a + b) for a, b, _ in links]
    crews = [crew(a + b, a, pool_id=a + b) for a, b, _ in links]
    result = audited_plan(crew_extract(trains, crews, crew_districts=districts, crew_pools=pools, **options))
    frame = result.tables["crew_legs"].sort("departure_minute")
    return frame.select("district_id", "departure_minute", "arrival_minute").rows()


def stop(station_id, arrives, leaves):
    offsets = {"arrival_offset_minutes": arrives, "departure_offset_minutes": leaves}
    return {"train_id": "t", "station_id": station_id} | offsets


def test_running_time_is_shared_along_the_quickest_chain_and_rounded_down():
    links = [("A", "B", 30), ("B", "C", 40), ("A", "C", 71)]
    assert legs([run("t", "A", "C", 0, 5)], links) == [("AB", 0, 128), ("BC", 128, 300)]


def test_of_equal_chains_the_nearer_next_terminal_wins():
    links = [("A", "B", 60), ("B", "D", 30), ("A", "C", 30), ("C", "D", 60), ("A", "D", 90)]
    assert legs([run("t", "A", "D", 0, 3)], links) == [("AC", 0, 60), ("CD", 60, 180)]


def test_of_equally_near_terminals_the_first_by_id_wins():
    links = [("A", "C", 30), ("C", "D", 60), ("A", "B", 30), ("B", "D", 60)]
    assert legs([run("t", "A", "D", 0, 3)], links) == [("AB", 0, 60), ("BD", 60, 180)]


def test_stops_at_terminals_cut_a_train_and_other_stops_do_not():
    links, stops = [("A", "B", 50), ("B", "C", 50), ("A", "C", 10)], [stop("B", 100, 110), stop("halt", 40, 45)]
    assert legs([run("t", "A", "C", 0, 5)], links, train_stops=stops) == [("AB", 0, 100), ("BC", 110, 300)]


def test_a_train_from_the_cycle_before_needs_a_crew_for_its_later_legs():
    assert legs([run("t", "A", "C", 167, 4)], [("A", "B", 50), ("B", "C", 50)], settings={"horizon_days": 7}) == [
        ("BC", 60, 180),
        ("AB", 10020, 10140),
    ]


def test_the_cycle_repeats_to_the_horizons_end():
    found = legs([run("t", "A", "B", 24, 1)], [("A", "B", 50)], settings={"horizon_days": 15})
    assert [departure for _, departure, _ in found] == [1440, 1440 + 10080]
