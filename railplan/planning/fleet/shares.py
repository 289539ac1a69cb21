"""How the fleet's time is shared between its steps, and which steps are worth any."""

from dataclasses import dataclass

from railplan.core.deadline import Deadline
from railplan.planning.fleet.assignment.request import Request


@dataclass(frozen=True)
class Shares:
    """Each is a share of the time that is left when the step starts."""

    trade_off: float = 0.5
    first_day: float = 0.35
    """For one day, where the whole cycle is searched afterwards."""
    only_day: float = 0.97
    day_before_bound: float = 0.85
    retry: float = 0.5
    """For the usual models once more, with their caps lifted."""
    covered: float = 0.95
    """For the usual models, where a bound on the plans that they leave out follows."""
    covering_before_refinement: float = 0.2
    fixed_times: float = 0.25
    strings: float = 0.2
    decomposition: float = 0.4
    seconds_per_column_to_search: float = 1e-3
    """With less, the search on a whole cycle does not get as far as the search on its one day."""
    seconds_per_column_to_bound: float = 1e-4

    @staticmethod
    def refinement(is_tiny: bool) -> float:
        """Beside the usual models, which find the better plans unless the railway is tiny."""
        return 0.5 if is_tiny else 0.15

    @staticmethod
    def retiming(has_ranges: bool) -> float:
        """With ranges, rounds of assignment and routing follow at the new times."""
        return 0.6 if has_ranges else 0.97


SHARES = Shares()


def affords_whole_cycle(request: Request, deadline: Deadline) -> bool:
    return request.estimated_columns() * SHARES.seconds_per_column_to_search <= deadline.seconds_left


def affords_covering_bound(request: Request, deadline: Deadline) -> bool:
    """Whether the models may leave plans out, and a bound on those fits into its share. A re-run has to be quick."""
    railway = request.railway
    has_rules = any(station.has_rules for station in railway.stations.values())
    may_be_narrow = request.assumes or has_rules or any(move.fixed_cost for move in railway.any_time_moves)
    seconds = request.estimated_columns() * SHARES.seconds_per_column_to_bound
    return bool(may_be_narrow) and not request.before and seconds <= deadline.seconds_left * (1 - SHARES.covered)
