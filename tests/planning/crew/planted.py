"""Random districts whose trains are made to fit a lawful roster, so that a plan is known to exist at a known cost."""

import random

from railplan.planning.crew.districts.inputs.from_extract import read_districts
from railplan.planning.crew.districts.output.tables import DistrictPlan, write_tables
from railplan.planning.crew.districts.rules.district import Activity
from railplan.planning.crew.districts.rules.rulebook import district_cost, rulebooks
from railplan.planning.crew.districts.rules.taxi_links import TaxiNetwork
from railplan.planning.crew.districts.search.solve import DistrictSolution
from tests.planning.crew.cases import DAY, HOUR, crew, crew_extract, movements_of, random_pool, run, taxi_link


def planted_case(seed):
    """An extract, and the plan tables and cost of the roster that it was made from."""
    rng = random.Random(seed)
    shape = rng.choice(["HA", "HA", "HA", "HA HB", "HA AB", "HA AB HB"]).split()
    links = [taxi_link(*ends, rng.randrange(40, 300)) for ends in shape]
    terminals = sorted(set("".join(shape)))
    pools = [random_pool(rng, f"P{n}", "D", rng.choice(terminals)) for n in range(rng.choice([1, 1, 2]))]
    crews = [
        crew(f"{row['pool_id']}c{n}", rng.choice(terminals), rng.randrange(-1500, 400), row["pool_id"])
        | {"last_duty_minutes": rng.randrange(800), "consecutive_days": rng.choice([0, 0, 1, 4, 5, 6, 7])}
        | {"month_duty_minutes": rng.choice([0, 0, 0, 14_000, 16_000])}
        for row in pools
        for n in range(rng.randint(1, 3))
    ]
    settings = {
        "rules": rng.choice(["pool", "us-hours-of-service", "us-hours-of-service"]),
        "method": rng.choice(["auto", "auto", "auto", "relaxed", "qcp", "scg"]),
        "horizon_days": rng.choice([3, 7, 7, 28] if len(crews) <= 2 else [2, 4, 7]),
        "snapshot_minute": rng.choice([None, None, 0, 300]),
    }
    top = {"cycle_days": 28, "start_date": rng.choice([None, "2027-02-22", "2027-03-29"]), "seed": seed % 3}

    def extract_with(trains):
        return crew_extract(trains, crews, settings, top, crew_districts=links, crew_pools=pools)

    (empty,), _ = read_districts(extract_with([]), movements_of(extract_with([])))
    trains, rosters, delays = _walk(rng, empty)
    settings["max_delay_minutes"] = rng.choice([None, None, max(delays, default=0)])
    extract = extract_with(trains)
    (district,), movement_ids = read_districts(extract, movements_of(extract))
    leg_of_train = {movement_id - 1: leg for leg, movement_id in enumerate(movement_ids[0])}
    rosters = {name: [work._replace(leg=leg_of_train.get(work.leg)) for work in rosters[name]] for name in rosters}
    cost = district_cost(district, rosters)
    planted = DistrictPlan(district, DistrictSolution(rosters, cost, 0.0, cut_short=False), "planted")
    return extract, write_tables([planted], movement_ids, extract.settings.crew), cost


def _walk(rng, district):
    """The crew that is ready first does a random tour, again and again. Queues are served in turn, so FIFO holds."""
    books, terms, links = rulebooks(district), district.terms, TaxiNetwork(district.links)
    active = {member.crew_id: member for member in district.crews}
    rosters, trains, delays, last_calls = {name: [] for name in active}, [], [], {}
    slacks = rng.choice([[0, 0, 30], [0, 60, 400], [0, 300, 900, 1500]])
    shortest, share_by_train = rng.choice([60, 60, 540]), rng.choice([0.8, 1, 1])

    def do(member, is_train, start):
        book, at = books[member.pool_id], member.position.station
        _, there, minutes = rng.choice([route[0] for (a, _), route in book.routes.items() if a == at and route])
        if is_train:
            if len(links.route(at, there)) > 1:  # the train would be cut at the terminal in between
                return None
            minutes = rng.choice([rng.randint(shortest, book.pool.max_duty_minutes), rng.randint(shortest, 560)])
        work = Activity(len(trains) if is_train else None, at, there, start, start + minutes)
        position = book.after(member.position, work)
        if position is None or not max(0, terms.first_minute) <= start < terms.horizon_minute:
            return None
        if is_train:
            delays.append(min(rng.choice([0] * 9 + [45]), start - max(0, terms.first_minute)))
            trains.append(run(f"t{len(trains)}", at, there, (start - delays[-1]) / HOUR, minutes / HOUR))
        rosters[member.crew_id].append(work)
        return member._replace(position=position)

    def ready(member):
        return books[member.pool_id].ready_minute(member.position)

    while active:
        member = active.pop(min(active.values(), key=ready).crew_id)
        queue = (member.pool_id, member.position.station)
        start = max(ready(member), last_calls.get(queue, 0), terms.first_minute) + rng.choice(slacks)
        moved = (rng.random() < share_by_train and do(member, True, start)) or do(member, False, start)
        # Nobody may pass a crew that stays for good.
        last_calls[queue] = start if moved else terms.horizon_minute + DAY
        if moved:
            turn = moved.position.released_minute + rng.choice([0, 0, 90, 250])
            if rng.random() < 0.5 and turn < ready(moved):
                moved = do(moved, rng.random() < share_by_train - 0.2, turn) or moved
            active[moved.crew_id] = moved
    return trains, rosters, delays
