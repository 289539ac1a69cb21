"""What may be said when there is no plan: that none exists only if that is proved for all that the rules allow."""

import math
from collections.abc import Iterable

from railplan.core.deadline import Deadline
from railplan.core.errors import Cause, NoPlanError
from railplan.core.settings import Settings
from railplan.planning.fleet.network.assumptions import Assumption, Assumptions

_WIDENINGS = {
    Assumption.WHOLE_CONSISTS: "Set assignment.split_consists and routing.split_consists to true to let units regroup.",
    Assumption.LIKELY_CONSISTS: "List the consists to use in the table consists.",
    Assumption.SHORT_FORMATIONS: "Lower max_units on the trains that call there, or set can_split to true.",
    Assumption.OFFERED_CHAINS: "Add a direct light move for a way that a plan may need.",
    Assumption.OFFERED_TIMES: "Add light moves with a departure where a plan may need them.",
    Assumption.STOPS_BEFORE_COUPLING: "Shorten fuel_minutes and service_minutes by the coupling that they overlap.",
    Assumption.USUAL_CHOICES: "List the consists that they need in the table consists, and time the light moves.",
}
"""Sharing a fixed cost makes no plan possible, so that assumption is missing here."""


def rules_out_plans(assumes: Assumptions) -> bool:
    """Whether a plan might exist although a model with these assumptions has none."""
    return not assumes.isdisjoint(_WIDENINGS)


def no_plan_in_model(causes: Iterable[Cause], assumes: Assumptions) -> NoPlanError:
    """A model has been proved to have no plan."""
    narrowings = [
        Cause("assumption", (), f"There is no plan in which {assumption}.", remedy)
        for assumption, remedy in _WIDENINGS.items()
        if assumption in assumes
    ]
    if len(narrowings) > 1:
        joint = " and ".join(assumption for assumption in _WIDENINGS if assumption in assumes)
        remedies = " ".join(cause.remedy for cause in narrowings)
        narrowings = [Cause("assumption", (), f"There is no plan in which {joint}.", remedies)]
    return NoPlanError([*narrowings, *causes], proved=not narrowings)


def with_first_remedy(error: NoPlanError, settings: Settings, deadline: Deadline) -> NoPlanError:
    """Without a proof, the first remedy is more time, unless it is memory that is lacking."""
    causes = [cause for cause in error.causes if cause.kind != "time"]
    if error.proved or any(cause.kind == "memory" for cause in causes):
        return NoPlanError(causes or [_UNEXPLAINED], error.proved)
    has_limit = deadline.epoch_seconds < math.inf
    remedy = "Raise --time-limit" if has_limit else "Give a --time-limit, all of which the search then uses"
    remedy += "." if settings.assignment.method == "auto" else ", or use assignment.method = auto."
    return NoPlanError(
        [Cause("time", (), "The search ended without a plan or a proof.", remedy), *causes], proved=False
    )


_UNEXPLAINED = Cause("rules", (), "The rules cannot all be kept.", "Raise --time-limit to learn which to relax.")
