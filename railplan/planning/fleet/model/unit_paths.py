"""Follows each unit of a solution from movement to movement, for a model whose flows are whole on every arc."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from scipy.cluster.hierarchy import DisjointSet

from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.model.solution import chosen_options, packed, units_of
from railplan.planning.fleet.network.problem import AssignmentProblem
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.schedule import Connection, Schedule, Seat, Trip, staying_in
from railplan.planning.railway.through import Link
from railplan.planning.solver.program import Vector


@dataclass(eq=False)
class _Leg:
    """One unit on one movement. It goes on to `following`, perhaps by a `turn` or `link` and with a slow stop."""

    commodity: Consist
    movement: int
    head: int
    following: "_Leg | None" = None
    turn: int | None = None
    stop_minutes: int = 0
    link: Link | None = None


def connected_schedule(model: Model, values: Vector) -> Schedule:
    """The schedule with all its connections."""
    problem, chosen = model.problem, chosen_options(model, values)
    legs_on: dict[int, list[_Leg]] = defaultdict(list)
    stands = iter(values[model.columns("stands")].round().astype(int).tolist())
    carried = _carried(model, values)
    for commodity, network in problem.networks.items():
        for leg in _legs(problem, commodity, carried[commodity], [next(stands) for _ in network.ground]):
            legs_on[leg.movement].append(leg)
    legs = [leg for its_legs in legs_on.values() for leg in its_legs]
    bound_by = {leg.following: leg.turn for leg in legs if leg.turn is not None and problem.turns[leg.turn].binds}
    brought_by = {leg.following: leg.link for leg in legs if leg.link}
    trips: list[Trip] = []
    seats: dict[_Leg, Seat] = {}
    for index in sorted(legs_on):
        active = chosen[index].active if index in chosen else None
        for aboard in [legs_on[index]] if active else _light_trips(problem, legs_on[index], bound_by):
            seated: Counter[Consist] = Counter()
            working = _working_portion(aboard, brought_by, active)
            for leg in sorted(aboard, key=lambda leg: (leg not in bound_by, leg not in working)):
                seats[leg] = Seat(len(trips), seated[leg.commodity])
                seated[leg.commodity] += 1
            idle = seated - active.singles if active else seated
            trips.append(Trip(problem.movements[index], active, tuple(sorted(idle.elements()))))
    connections = [
        Connection(leg.commodity, seats[leg], seats[leg.following], _idle_cycles(problem, leg), leg.link)
        for leg in legs
        if leg.following
    ]
    return Schedule(problem.railway, trips, units_of(model, values), connections, staying_in(connections))


def _working_portion(
    legs: Sequence[_Leg], brought_by: Mapping[_Leg | None, Link], active: Consist | None
) -> list[_Leg]:
    """The units that stay on over one link, if the active ones are among them."""
    portions = (
        [leg for leg in legs if brought_by.get(leg) == link] for link in filter(None, map(brought_by.get, legs))
    )
    return next((p for p in portions if active and active.singles <= Counter(leg.commodity for leg in p)), [])


def _carried(model: Model, values: Vector) -> dict[Consist, Counter[int]]:
    """How many of each commodity are on each movement."""
    problem = model.problem
    carried: dict[Consist, Counter[int]] = defaultdict(Counter)
    for movement, option in chosen_options(model, values).items():
        for commodity, count in problem.load(option.consist).items():
            carried[commodity][movement] += count
    for ride, count in zip(problem.rides, values[model.columns("rides")].round().astype(int).tolist(), strict=True):
        carried[ride.commodity][ride.movement] += count
    return carried


def _legs(problem: AssignmentProblem, commodity: Consist, carried: Counter[int], stands: Sequence[int]) -> list[_Leg]:
    network, legs = problem.networks[commodity], []
    turn_of = {arc: turn for turn, arcs in network.turning.items() for arc in arcs}
    link_of = {arc: link for link, timings in network.staying.items() for arcs in timings.values() for arc in arcs}
    draws = {passage.draws for passages in network.passages.values() for passage in passages}
    onward: dict[int, list[int | _Leg]] = defaultdict(list)
    for arc, count in enumerate(stands):
        onward[network.ground[arc].tail] += [arc] * count if arc not in draws else []
    for movement, count in (+carried).items():
        for draw, head in network.passages[movement]:
            fresh = [_Leg(commodity, movement, head) for _ in range(count if draw is None else stands[draw])]
            onward[(network.moving[movement] if draw is None else network.ground[draw]).tail] += fresh
            legs += fresh
    for leg in legs:
        node = leg.head
        while not isinstance(way := onward[node].pop(), _Leg):
            leg.turn, node = turn_of.get(way, leg.turn), network.ground[way].head
            leg.link = link_of.get(way, leg.link)
            leg.stop_minutes = max(leg.stop_minutes, network.stop_minutes.get(way, 0))
        leg.following = way
    return legs


def _light_trips(
    problem: AssignmentProblem, legs: Sequence[_Leg], bound_by: Mapping[_Leg | None, int]
) -> Iterator[list[_Leg]]:
    """Share the units among the times that a move is made, so that those on one binding turn stay together."""
    service, stations = problem.movements[legs[0].movement].service, problem.railway.stations
    together, firsts = DisjointSet(legs), dict[object, _Leg]()
    for leg in legs:
        for side, turn in enumerate((bound_by.get(leg), bound_by.get(leg.following))):
            together.merge(leg, leg if turn is None else firsts.setdefault((side, turn), leg))
    groups = sorted((sorted(group, key=legs.index) for group in together.subsets()), key=len, reverse=True)
    groups = [g[at : at + service.max_units] for g in groups for at in range(0, len(g), service.max_units)]
    if not (stations[service.origin].can_split and stations[service.destination].can_split):
        return iter(groups)
    moves = packed(problem.railway, service, groups, lambda group: Consist.coupled(leg.commodity for leg in group))
    return ([leg for group in move for leg in group] for move in moves)


def _idle_cycles(problem: AssignmentProblem, leg: _Leg) -> int:
    assert leg.following
    if leg.link:
        return 0
    cycle, arrival, departure = problem.railway.cycle, *(problem.movements[k.movement] for k in (leg, leg.following))
    wait = cycle.wait(arrival.ready_minute, departure.needed_minute)
    if leg.turn is not None:
        return int(cycle.laps(wait, problem.turns[leg.turn].wait_minutes))
    stay = wait + arrival.ready_minute - arrival.arrival_minute + departure.departure_minute - departure.needed_minute
    return max(0, int(cycle.laps(stay - leg.stop_minutes, 0)))
