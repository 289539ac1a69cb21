"""The numbers that steer each search. None of them bears on whether a plan is valid or a bound true."""

from dataclasses import dataclass

from railplan.core.clock import MINUTES_PER_DAY


@dataclass(frozen=True)
class ConnectionTuning:
    pairs_at_once: int = 50_000  # of node and leg: enough to pay for NumPy's calls, and few enough to stay in cache
    tie_break_cost: float = 1e-3  # below a cent, and above the simplex's tolerances


@dataclass(frozen=True)
class FlowTuning:
    first_draws: int = 20  # of arcs for each node and leg: most districts then need only a few rounds of pricing
    draws: int = 3  # in each round of pricing; more only slows the simplex
    legs_ahead_per_crew: int = 2  # in turn, a crew's next leg comes before every other crew has had two
    tie_cost: float = 1.0  # a step of the dive that costs less has only chosen between equal plans
    first_caution: int = 4  # the dive settles one in so many split states at a time, and this many times fewer later
    most_caution: int = 16  # smaller steps take longer and gain nothing
    iterations_per_row: int = 100  # about ten are usual, so this many means that the simplex has stalled


@dataclass(frozen=True)
class MipTuning:
    longest_wait_minutes: int = 3 * MINUTES_PER_DAY  # longer waits and delays are left out, as in the thesis
    longest_delay_minutes: int = 480
    cost_of_a_day_in_the_queue: float = 0.02  # any more, and dearer pools are called only to shorten their waits
    constraint_rounds: int = 25  # violations that outlast these are left to dispatching
    bytes_per_column: int = 3_000  # Pyomo's objects and HiGHS's copies together, measured and rounded up
    bytes_per_cut_entry: int = 200  # a FIFO row is copied by SciPy, and again by presolve and the search
    import_seconds: float = 1.0  # of Pyomo
    build_seconds_per_column: float = 2.5e-5  # three times what was measured, as building cannot be cut short


@dataclass(frozen=True)
class ChainRefinementTuning:
    rounds: int = 12  # most districts need one or two
    gap_per_round: float = 3e-4  # each round gains less than the last, so the gap that is worth another one widens
    rounds_for_the_bound: int = 2  # later ones hardly lift it
    max_arcs_added: int = 500_000  # only large districts that are short of crews reach this and the next
    max_effort: int = 200_000_000  # simplex iterations times rows
    labels_kept: int = 6  # at each leg of a chain; more than a few are rarely undominated


@dataclass(frozen=True)
class RollingTuning:
    max_legs_at_once: int = 1500  # the network grows with the square of this
    max_legs_in_a_backlog: int = 100  # a smaller district is quick to refine, however late its trains
    rounds: int = 3  # of refinement in a window, whose end is planned again anyway
    legs_per_crew: int = 4  # a window looks two round trips ahead
    fewest_legs: int = 24  # below this, a window's overhead outweighs its solve
    most_legs: int = 750  # keeps a window to about a second
    build_time_share: float = 0.3  # matching and timing take twice as long as building, and cannot be cut short
    network_time_share: float = 0.4  # where the statute binds, most of the cost is decided after the network
    share_kept: tuple[int, int] = (2, 3)  # the calls in a window's last third have not looked far enough ahead


@dataclass(frozen=True)
class BeamTuning:
    widths: tuple[int, ...] = (2, 8, 32, 128, 512)  # each pass costs three times all before it, so little is wasted
    effort: int = 20_000  # drafts valued in one district, a few seconds' worth; counted so that runs repeat
    effort_in_sizing: int = 2_000  # sizing solves a district many times over
    passes_without_gain: int = 2  # one wider pass often finds what a narrow one missed, and a second seldom does
    close_enough: float = 1e-3  # of the cost without history, which the beam is not expected to beat
    gap_worth_a_try: float = 0.02  # where history does not bind; a smaller gap is mostly the bound's slack
    drafts_per_leg: int = 4  # that one draft usually leads to, for the first pass's estimate
    lookahead_size: int = 70  # an assignment with this many rows takes as long as the rest of valuing a draft
    crews_per_terminal: int = 2  # tried for a leg: those ready later at the same terminal mostly repeat them
    limbo_step_minutes: int = 60  # drafts that differ by this much limbo do not crowd each other out


@dataclass(frozen=True)
class StaffingTuning:
    rounds: int = 6  # of refinement for the first estimate, which is checked by a full solve anyway
    legs_sampled: int = 700  # of a long horizon, for that estimate
    patience: int = 3  # crews added to each pool without any gain before more are deemed useless
    punctuality_factor: int = 1000  # a minute of delay outweighs most of a day of the dearest other cost
    estimate_time_share: float = 0.3  # the estimate leaves out the statute, so the solves after it need time too
    growth_in_a_hurry: float = 0.5  # of all pools, in the one try left when time is up: spare crews beat late trains
    hiring_cost_days: int = 10  # of the dearest rate, which is more than any taxi rides that a hire saves


CONNECTIONS, FLOW, MIP = ConnectionTuning(), FlowTuning(), MipTuning()
REFINEMENT, ROLLING, BEAM, STAFFING = ChainRefinementTuning(), RollingTuning(), BeamTuning(), StaffingTuning()
