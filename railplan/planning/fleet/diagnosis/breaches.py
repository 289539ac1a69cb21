"""Causes read from the elastic model: the rules that even the least faulty plan breaks."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from enum import Enum, auto

from railplan.core.errors import Cause
from railplan.planning.fleet.diagnosis.through import broken_stops
from railplan.planning.fleet.diagnosis.trains import broken_transfers
from railplan.planning.fleet.model.model import Model
from railplan.planning.fleet.model.solution import schedule_of
from railplan.planning.fleet.model.variables import Breach, Broken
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
    causes = [*_imbalances(whole), *broken_transfers(railway, schedule.runs), *broken_stops(railway, schedule.runs)]
    for (kind, culprits, explain), amount in whole.items():
        if kind == "fleet":
            needed = schedule.units_by_type.get(culprits[0], 0) + model.problem.feedback.reserves.get(culprits[0], 0)
            # A search that is cut short can leave a slack that nothing needs.
            is_short = needed > (railway.fleet[culprits[0]].count or 0)
            causes += [_too_few(railway, culprits[0], needed, certainty)] if is_short else []
        elif explain:
            causes.append(explain(Broken(schedule, culprits, amount)))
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


def _imbalances(amounts: Mapping[Breach, int]) -> Iterator[Cause]:
    """Pair the stations where a commodity piles up with those that run out of it."""
    surplus: dict[str, Counter[str]] = defaultdict(Counter)
    shortage: dict[str, Counter[str]] = defaultdict(Counter)
    for (kind, culprits, _), amount in amounts.items():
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
