"""Causes read from the elastic model: the rules that even the least faulty plan breaks."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from enum import Enum, auto

from railplan.core.clock import clock_text
from railplan.core.errors import Cause
from railplan.planning.fleet.diagnosis.trains import broken_transfers
from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.model.solution import schedule_of
from railplan.planning.fleet.model.variables import Breach
from railplan.planning.railway.railway import Railway
from railplan.planning.solver.program import FEASIBILITY_TOLERANCE, Vector


class Certainty(Enum):
    """What is proved of the breaches: nothing, that some are unavoidable, or that no plan has fewer."""

    NONE = auto()
    SOME = auto()
    LEAST = auto()


def causes_in(model: Model, values: Vector, certainty: Certainty) -> list[Cause]:
    railway, schedule = model.problem.railway, schedule_of(model, values)
    amounts: dict[Breach, float] = defaultdict(float)
    for breach, amount in zip(model.breaches, values[model.columns("breaches")], strict=True):
        if amount > FEASIBILITY_TOLERANCE:
            amounts[breach] += amount
    whole = {breach: math.ceil(amount - FEASIBILITY_TOLERANCE) for breach, amount in amounts.items()}
    causes = [*_imbalances(whole), *broken_transfers(railway, [trip.movement for trip in schedule.trips])]
    for (kind, culprits), amount in whole.items():
        if kind == "fleet":
            needed = schedule.units_by_type[culprits[0]] + model.problem.feedback.reserves.get(culprits[0], 0)
            causes.append(_too_few(railway, culprits[0], needed, certainty))
        elif kind == "regrouping":
            message = f"No one arrival can bring the consist for train {culprits[0]}."
            causes.append(Cause(kind, culprits, message, f"Set {_split_setting(railway)} to true."))
        elif kind == "capacity":
            causes.append(_overfull(railway, culprits, amount))
        elif kind == "consistency":
            share = math.floor(schedule.consistency * 100) / 100
            message = "The trains cannot keep their usual consists on enough days."
            causes.append(Cause(kind, (), message, f"Lower assignment.min_consistency to {share}."))
        elif kind == "variety":
            count = len(set(schedule.active_consists.values()))
            message = f"The trains need {count} different consists."
            causes.append(Cause(kind, (), message, f"Raise assignment.max_consist_types to {count}."))
        elif kind == "reforming":
            message = f"The trains that reach {culprits[0]} cannot leave it as they came."
            causes.append(Cause(kind, culprits, message, f"Set can_split to true at {culprits[0]}."))
        elif kind == "foreign":
            message = f"{culprits[1]} would have to ride idle both to {culprits[0]} and from it, as a short cut."
            causes.append(Cause(kind, culprits, message, "Add a light move that avoids the foreign railroad."))
    if certainty is Certainty.LEAST:
        return causes
    nearest = "In the nearest plan that was found: "
    return [cause if cause.kind == "fleet" else replace(cause, message=nearest + cause.message) for cause in causes]


def _too_few(railway: Railway, type_id: str, needed: int, certainty: Certainty) -> Cause:
    owned = railway.fleet[type_id].count or 0
    if certainty is Certainty.LEAST:
        message, remedy = f"The plan needs at least {needed} {type_id}", f"Add {needed - owned} {type_id}."
    else:
        message = f"The nearest plan that was found uses {needed} {type_id}"
        is_proved = certainty is Certainty.SOME
        remedy = "So many would do, and fewer may." if is_proved else "That is no proof that the fleet is too small."
    return Cause("fleet", (type_id,), f"{message}, and the fleet has {owned}.", remedy)


def _split_setting(railway: Railway) -> str:
    is_overridden = railway.settings.routing.split_consists is False
    return "routing.split_consists" if is_overridden else "assignment.split_consists"


def _overfull(railway: Railway, culprits: tuple[str, ...], excess: int) -> Cause:
    station_id, start, end = culprits
    spans = railway.stations[station_id].capacity
    room = min(
        span.value for span in spans if (clock_text(span.from_minute), clock_text(span.to_minute)) == (start, end)
    )
    when = "" if start == end else f" between {start} and {end}"
    message = f"{room + excess} units have to stand at {station_id}{when}, where there is room for {room}."
    return Cause(
        "capacity", (station_id,), message, f"Raise its max_units to {room + excess}, or add a light move from it."
    )


def _imbalances(amounts: Mapping[Breach, int]) -> Iterator[Cause]:
    """Pair the stations where a commodity piles up with those that run out of it."""
    surplus: dict[str, Counter[str]] = defaultdict(Counter)
    shortage: dict[str, Counter[str]] = defaultdict(Counter)
    for (kind, culprits), amount in amounts.items():
        if kind in ("stranded", "unreachable"):
            (surplus if kind == "stranded" else shortage)[culprits[1]][culprits[0]] += amount
    for commodity, piles in surplus.items():
        for (start, end), count in Counter(zip(piles.elements(), shortage[commodity].elements(), strict=False)).items():
            if start == end:
                yield Cause(
                    "range",
                    (start,),
                    f"{commodity} cannot leave {start} with enough range left.",
                    f"Offer fuel and service at {start}.",
                )
            else:
                message = (
                    f"Each cycle, {count} more of {commodity} reach {start} than can leave it, and {end} runs short."
                )
                yield Cause("balance", (start, end), message, f"Add a light move from {start} to {end}.")
