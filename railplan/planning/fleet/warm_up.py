"""Calls the compiled loops on the least possible data, so that Numba has compiled them before a clock starts."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from railplan.core.deadline import Deadline
from railplan.core.extract import Extract
from railplan.planning.fleet.retiming.anneal import annealed
from railplan.planning.fleet.routing.anneal import anneal
from railplan.planning.fleet.routing.connections import can_stop, connect_in_order, measure, waits_of
from railplan.planning.fleet.routing.legs import NO_FACILITY, Legs
from railplan.planning.fleet.routing.polish import polish
from railplan.planning.fleet.routing.stops import cheapest_stops
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.from_extract import railway_of
from railplan.planning.railway.movement import train_movement
from railplan.planning.railway.schedule import Trip
from railplan.planning.solver.dual_bound import dual_bound
from railplan.planning.solver.first_order import relax
from railplan.planning.solver.program import Program


def warm_up_assignment() -> None:
    zero, one = np.zeros(1), np.ones(1)
    program = Program(one, csr_array([one]), one, one, zero, one, np.ones(1, dtype=bool))
    dual_bound(program, relax(program, 1, 1, lambda: True).duals)


def warm_up_retiming(extract: Extract) -> None:
    """One run of the first train, without the rules that could leave it no shift."""
    railway = replace(railway_of(extract), transfers=(), continuations=())
    train = replace(next(iter(railway.trains.values())), earliest_arrival=None, latest_arrival=None)
    consist = Consist((next(iter(railway.fleet.values())),))
    annealed(railway, [Trip(train_movement(railway, train, day=1), consist)], 0, Deadline())


def warm_up_routing(has_ranges: bool = True) -> None:
    """One leg that ends where it starts, and never meets a facility."""
    whole = ("trip", "service", "from_place", "to_place", "needed", "ready")
    spans = ("busy_minutes", "minutes_before", "minutes_after")
    legs = Legs(
        **{name: np.zeros(1, dtype=np.int64) for name in (*whole, *spans)},
        is_pinned=np.zeros(1, dtype=bool),
        distance=np.ones(1),
        wait_weight=np.ones(1),
        stop_minutes=np.full((2, 1), NO_FACILITY),
        stop_cost=np.zeros((2, 1)),
        stop_cost_per_distance=np.zeros((2, 1)),
        ranges=np.ones(2),
        cycle_minutes=1,
    )
    connections = polish(legs, connect_in_order(legs), Deadline(0))
    measure(legs, connections)
    waits_of(legs, connections)
    if has_ranges:
        anneal(legs, [connections], Deadline(0))
        can_stop(legs, connections, 0, 0)
        cheapest_stops(legs, connections, 0, 0)
