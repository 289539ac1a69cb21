"""Bounds the plans that a narrow model leaves out, or proves that none of them exists."""

from dataclasses import replace

from railplan.core.deadline import Deadline
from railplan.core.errors import NoPlanError
from railplan.planning.fleet.assignment.bound import covering, relaxed_bound
from railplan.planning.fleet.assignment.request import Bound, Request
from railplan.planning.fleet.assignment.solve import assign
from railplan.planning.fleet.search.effort import SCOUTING, Allowance, Trace


def cover(request: Request, deadline: Deadline) -> Bound:
    """Without a plan in hand, raises NoPlanError if even the relaxation is proved to have none."""
    if request.start:
        return relaxed_bound(covering(request), deadline)
    relaxed = covering(replace(request, feedback=replace(request.feedback, is_broad=True)))
    asked = Request(relaxed.railway, relaxed.runs, relaxed.consists, feedback=relaxed.feedback, assumes=relaxed.assumes)
    try:
        return assign(
            replace(asked, effort=SCOUTING, allowance=Allowance(deadline, Trace(is_kept=False))), deadline
        ).bound
    except NoPlanError as error:
        if error.proved:
            raise
        return Bound()
