"""When assignment and routing take another round, and what the assignment is then asked (Vaidyanathan 2007, 4.8)."""

from dataclasses import replace

from railplan.planning.assignment.effort import MENDING
from railplan.planning.assignment.solve import Assignment, Request
from railplan.planning.routing.stages import Routing

TOLERATED_MARKUP = 0.001
"""The share that routing may add to the assignment's objective without another round."""

TOLERATED_MARKUP_ON_RE_RUN = 0.006


def mending_request(request: Request, assignment: Assignment, routing: Routing) -> Request | None:
    """The request that mends what routing found hard; None if that was little, or taught nothing new."""
    tolerated = TOLERATED_MARKUP_ON_RE_RUN if request.before else TOLERATED_MARKUP
    is_dear = routing.schedule.objective > assignment.schedule.objective * (1 + tolerated)
    fresh = routing.feedback.watched - request.feedback.watched
    # Watched lanes show the assignment the units that they cost, so a reserve is only for what remains.
    is_first = not request.feedback.watched
    feedback = request.feedback.joined(
        replace(routing.feedback, reserves={}) if fresh and is_first else routing.feedback
    )
    if not (routing.faults or is_dear) or feedback == request.feedback or not feedback.heeds_ranges:
        return None
    focus = frozenset(
        station for _, origin, destination, _ in routing.feedback.watched for station in (origin, destination)
    )
    effort = replace(
        MENDING, focus=focus, enough=max(assignment.bound, request.effort.enough), latest=request.effort.latest
    )
    return replace(request, feedback=feedback, start=routing.schedule, effort=effort)


def improving_request(request: Request, assignment: Assignment, routing: Routing) -> Request:
    """The request that spends time that is left over on the same plan."""
    effort = replace(MENDING, cut_rounds=8, uses_all_time=True, enough=max(assignment.bound, request.effort.enough))
    return replace(request, start=routing.schedule, effort=effort)
