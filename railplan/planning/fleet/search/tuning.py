"""The numbers that tune the search, each with its reason. How hard it tries is a separate matter: see `effort`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pace:
    """Each round of a dive also fixes `share` of the undecided choices, and then takes `steps` on the relaxation.

    `charge` is how much of a light move's fixed cost is put on the consists that make it, which keeps the
    relaxation from using more light moves than a plan would. `margin` is the share of each limit, such as
    a fleet, that is kept back to round up into, and `reserves` are further amounts, by row. `noise` varies the costs
    from one seed to the next.
    """

    share: float
    steps: int
    charge: float
    margin: float = 0.005
    noise: float = 0.0
    seed: int = 0
    reserves: tuple[tuple[int, float], ...] = ()


@dataclass(frozen=True)
class SearchTuning:
    threads: int = 2
    """One tightens the relaxation while the other dives. The plan must not depend on the machine's cores."""

    # Shares of the time that is left.
    bounding_share: float = 0.45
    """A bound gains little late, and the dives wait for its duals."""
    careful_share: float = 0.6
    """After this the dives take long strides, to finish in time."""
    first_improvement_share: float = 0.3
    """The rest goes to fresh dives in turn with neighbourhoods."""
    rival_share: float = 0.1
    closing_share: float = 0.3

    # The relaxation.
    bound_gap: float = 2e-4
    """Well below any gap that a plan reaches."""
    steps_of_a_hard_program: int = 4000
    """A program that took longer to solve roughly gets four times the steps in each round of a dive."""

    # Dives.
    quick: Pace = Pace(share=0.35, steps=256, charge=0.7, margin=0.03)
    """For the first plan, where being valid matters more than being cheap."""
    careful: Pace = Pace(share=0.15, steps=256, charge=0.6, noise=0.002)
    charges: tuple[float, ...] = (0.6, 0.3)
    margins: tuple[float, ...] = (0.01, 0.025, 0.025, 0.01)
    """Successive dives take these in turn, since no one value suits every railway."""
    most_dives_at_a_time: int = 16
    decided: float = 0.98
    """A choice with this much weight in the relaxation is taken."""
    tail: float = 0.04
    """Once only this share of the choices is undecided, the rounds stop getting smaller."""
    hurried_share: float = 0.6
    spare_choices_per_used: int = 2
    fewest_spare_choices: int = 3000
    """Unused choices that stay in a round, so that the relaxation can move to them."""

    # Dives for a first valid plan, where the quick one overran a limit.
    frugal: Pace = Pace(share=0.2, steps=512, charge=0.6, margin=0.03, noise=0.005)
    frugal_cost_weight: float = 0.1
    reserved_share_of_overrun: float = 0.7
    """Keeping back all of it only moves the overrun to the next type."""
    frugal_dives_before_forgetting: int = 7
    """By then every limit has a reserve, and the reserves no longer tell them apart."""
    early_frugal_dives: int = 6
    early_frugal_rows: int = 15_000
    """On a larger model the repair is quicker, so it comes first."""
    frugal_dives_per_repair: int = 3
    repairs_without_a_limit: int = 4
    hopeless_breach: float = 0.5
    """If even the relaxation breaks rules by so much, no dive will keep them."""

    # Dives by the simplex method, which slows down much sooner with several commodities.
    vertex_choices: int = 20_000
    vertex_rows: int = 30_000
    vertex_rows_with_several_commodities: int = 5000
    careful_iterations: int = 200_000
    """After so many simplex iterations, no choice is taken back any more."""
    tolerated_rise_units: float = 0.2
    """A step that raises the relaxation by more is tried another way."""

    # Large neighbourhood search.
    neighbourhoods_in_flight: int = 5
    """Enough that neither thread waits while answers are merged in order."""
    first_choices: int = 1200
    fewest_choices: int = 200
    iterations_per_neighbourhood: int = 2500
    """A neighbourhood that HiGHS solves within so many grows, and any other shrinks."""
    growth: float = 1.15
    shrinkage: float = 0.8
    notable_gain: float = 1e-4
    """A share of the objective. The search has stalled while its gains add up to less."""
    repair_patience: int = 40
    repair_chance: float = 0.7
    """While a rule is broken, this share of the neighbourhoods lies around the breach."""
    repair_cost_share: float = 0.25
    """About what it costs to repair a breach, as a share of its price."""
    rival_patience: int = 10
    """A fresh plan needs a few neighbourhoods before it can be compared with one that has had them."""
    shortest_span_seconds: float = 5

    # The closing proof.
    closing_gap: float = 1e-3
    """Within this gap, the proof is tried before any neighbourhood."""
    closing_columns: int = 8000
    closing_nodes: int = 300
    """More columns or nodes seldom end in a proof."""


TUNING = SearchTuning()
