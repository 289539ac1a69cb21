import pytest

from railplan.core.deadline import Deadline
from railplan.core.errors import InputError
from railplan.core.parallel import map_in_turn
from railplan.planning.crew import size_pools
from tests.planning.crew.cases import (
    DELAY,
    STATUTE,
    TAXI,
    WAGE,
    audited_plan,
    crew_extract,
    delay_minutes,
    movements_of,
    pool,
    run,
    shuttle,
)


def sizes(extract, **options):
    return size_pools(extract, movements_of(extract), Deadline(), map_in_turn, **options)


def crews_by_pool(result):
    return dict(result.tables["crew_starts"]["pool_id"].value_counts().rows())


def test_the_cost_at_each_size():
    # A crew is home and rested 17 hours after it leaves, so one crew is 12 hours late for the second train.
    extract = crew_extract(
        [run("one", "H", "A", 0, 5), run("two", "H", "A", 5, 5)], crew_pools=[pool(guarantee_per_month=3000)]
    )
    running = 10 * WAGE + 4 * TAXI
    assert sizes(extract, spread=2).drop("district_id", "detention_hours", "total_cost").rows() == [
        (1, "P=1", False, 2, 12, running + 12 * DELAY, 700 - 10 * WAGE),
        (2, "P=2", True, 2, 0, running, 1400 - 10 * WAGE),
        (3, "P=3", False, 2, 0, running, 2100 - 10 * WAGE),
        (4, "P=4", False, 2, 0, running, 2800 - 10 * WAGE),
    ]


def test_an_unknown_district_is_named():
    with pytest.raises(InputError, match="Nowhere"):
        sizes(shuttle(1, crews=1), districts=["Nowhere"])


def test_without_crews_the_pools_are_sized_and_planned():
    # A crew is out at 00:00, back at 19:00 and rested at 05:00, too late for the next day's train.
    result = audited_plan(shuttle(1, crews=0, settings={"horizon_days": 4}))
    assert (crews_by_pool(result), delay_minutes(result)) == ({"P": 2}, 0)


def test_the_statute_needs_a_relief_crew():
    trains = [
        run(f"{n}{a}", a, b, 24 * n + hour, 3) for n in range(7) for a, b, hour in (("H", "A", 8), ("A", "H", 12))
    ]
    assert crews_by_pool(audited_plan(crew_extract(trains, []))) == {"P": 1}
    assert crews_by_pool(audited_plan(crew_extract(trains, [], STATUTE))) == {"P": 2}


def test_each_pool_gets_the_crews_for_its_reserved_trains():
    trains = [run("one", "H", "A", 0, 5), run("two", "H", "A", 1, 5), run("three", "H", "A", 60, 5)]
    reserved = [{"train_id": name, "pool_id": owner} for name, owner in (("one", "P"), ("two", "P"), ("three", "Q"))]
    extract = crew_extract(trains, [], crew_pools=[pool(), pool("Q"), pool("R", "A")], train_pools=reserved)
    assert crews_by_pool(audited_plan(extract)) == {"P": 2, "Q": 1}


@pytest.mark.parametrize(("guarantee_per_month", "crews"), [(30, 2), (30_000, 1)])
def test_a_crew_is_added_if_it_saves_more_than_its_guarantee(guarantee_per_month, crews):
    # With one crew, `again` waits half an hour, which the settings allow.
    trains = [run("out", "H", "A", 0, 7), run("again", "H", "A", 18.5, 7)]
    pools = [pool(guarantee_per_month=guarantee_per_month)]
    extract = crew_extract(trains, [], {"max_delay_minutes": 60}, crew_pools=pools)
    assert crews_by_pool(audited_plan(extract)) == {"P": crews}
