"""The order in a through train: no unit is taken from its middle, or at an end where the station cannot do it."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from railplan.core.errors import Cause
from railplan.planning.fleet.model.side_rule import side_rule
from railplan.planning.fleet.model.variables import Broken, Variables
from railplan.planning.fleet.network.problem import AssignmentProblem
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Run
from railplan.planning.railway.through import BOTH_ENDS, Link
from railplan.planning.solver.statement import Terms, Variable, ones, times

MOST_RUNS_IN_FREE_ORDER = 4
"""A train without portions, at stations that couple at either end, has an order for any three changes."""

_Block = dict[Consist, Variable]
"""How many of each commodity there are, of the units that boarded at one stop and one end."""


def journeys_with_order(problem: AssignmentProblem) -> list[list[Run]]:
    """Those on which some changes could be impossible. That takes two commodities, and a gain before a loss."""
    through, found = problem.through, []
    for journey in through.journeys:
        passing = [run for run in journey if through.portions_of(run) and through.portions_from(run)]
        is_long = any(problem.railway.trains[run[0]].max_units > 1 for run in passing)
        is_plain = all(
            len(through.portions_of(run)) <= 1 >= len(through.portions_from(run))
            and (through.adding_ends(run) == BOTH_ENDS or not through.portions_of(run))
            for run in journey
        )
        can_differ = any(len(_commodities(problem, run)) > 1 for run in passing)
        has_no_end = not all(map(through.dropping_ends, journey))
        if has_no_end or (is_long and can_differ and not (is_plain and len(journey) <= MOST_RUNS_IN_FREE_ORDER)):
            found.append(journey)
    return found


@side_rule(applies=journeys_with_order)
def order_in_train(model: Variables) -> None:
    """A train is a list of blocks, and each stop cuts it into pieces: those taken off, and one for each link.

    Σ_pieces takes[piece, k, c] = block[k, c];  Σ_k takes[link, k, c] = stays_on[link, c];  and for two pieces, one
    in front of the other, the last block of the first ≤ boundary ≤ the first block of the second.
    """
    through = model.problem.through
    for journey in journeys_with_order(model.problem):
        portions: dict[Link, list[_Block]] = {}
        for run in filter(through.portions_from, journey):
            blocks = _formed(model, run, [block for link in through.portions_of(run) for block in portions[link]])
            portions |= _parted(model, run, blocks)


def _commodities(problem: AssignmentProblem, run: Run) -> list[Consist]:
    timings = problem.timings[run]
    return [c for c, network in problem.networks.items() if any(timing in network.moving for timing in timings)]


def _block(model: Variables, run: Run, commodities: Sequence[Consist]) -> _Block:
    most = model.problem.railway.trains[run[0]].max_units
    return {c: model.variable("in_block", most // c.size, about=(run, c)) for c in commodities}


def _formed(model: Variables, run: Run, brought: list[_Block]) -> list[_Block]:
    problem = model.problem
    commodities, ends = _commodities(problem, run), problem.through.adding_ends(run) if brought else {"rear"}
    front, rear = ([_block(model, run, commodities)] if end in ends else [] for end in ("front", "rear"))
    blocks = front + brought + rear
    for commodity in commodities:
        carried = [term for timing in problem.timings[run] for term in model.carried(timing, commodity)]
        model.equal("blocks_are_carried", _total(blocks, commodity) + times(-1, carried), 0, (run, commodity))
    return blocks


def _parted(model: Variables, run: Run, blocks: Sequence[_Block]) -> dict[Link, list[_Block]]:
    through = model.problem.through
    links, ends = through.portions_from(run), through.dropping_ends(run)
    pieces = {link: [_block(model, run, [c for c in b if c in model.stays_on[link]]) for b in blocks] for link in links}
    taken_off = {end: [_block(model, run, list(block)) for block in blocks] for end in ("front", "rear")}
    for position, block in enumerate(blocks):
        for commodity, count in block.items():
            shares = [piece[position] for piece in (*pieces.values(), *taken_off.values())]
            model.equal("block_is_cut", [*_total(shares, commodity), (-1, count)], 0, (run, commodity))
    for link, piece in pieces.items():
        for commodity, stays_on in model.stays_on[link].items():
            model.equal("piece_stays_on", [*_total(piece, commodity), (-1, stays_on)], 0, (run, commodity))
    excess = model.breach("order", *links[0].trains, weight=1.5, explain=_out_of_order)
    uses = {key: _uses(model, run, piece) for key, piece in (*pieces.items(), *taken_off.items())}
    for end in sorted(BOTH_ENDS - ends):
        model.at_most("coupling_end", [*ones(uses[end]), (-len(blocks), excess)], 0, run)
    for link in links:
        _in_front(model, run, uses["front"], uses[link], [(1, excess)], 0)
        _in_front(model, run, uses[link], uses["rear"], [(1, excess)], 0)
    for one, other in combinations(links, 2):
        is_behind = model.variable("is_behind", 1, about=(one.departure, other.departure))
        _in_front(model, run, uses[one], uses[other], [(1, excess), (1, is_behind)], 0)
        _in_front(model, run, uses[other], uses[one], [(1, excess), (-1, is_behind)], 1)
    return {link: piece[::-1] if link.reverses else piece for link, piece in pieces.items()}


def _uses(model: Variables, run: Run, piece: Sequence[_Block]) -> list[Variable]:
    """For each block, 1 if the piece has units of it."""
    most = model.problem.railway.trains[run[0]].max_units
    uses = [model.variable("uses_block", 1, about=run) for _ in piece]
    for block, used in zip(piece, uses, strict=True):
        model.at_most("block_is_used", [*ones(block.values()), (-most, used)], 0, run)
    return uses


def _in_front(
    model: Variables, run: Run, first: Sequence[Variable], second: Sequence[Variable], unless: Terms, constant: int
) -> None:
    """The first piece has no block behind one of the second, unless `unless` + `constant` is 1."""
    last = len(first) - 1
    boundary = model.variable("boundary", last, integer=False, about=run)
    for position, (one, other) in enumerate(zip(first, second, strict=True)):
        model.at_most("in_front", [(position, one), (-1, boundary), *times(-last, unless)], last * constant, run)
        model.at_most("in_front", [(1, boundary), (last - position, other)], last, run)


def _total(blocks: Sequence[Mapping[Consist, Variable]], commodity: Consist) -> Terms:
    return ones(block[commodity] for block in blocks if commodity in block)


def _out_of_order(broken: Broken) -> Cause:
    first, second = broken.culprits
    station = broken.schedule.railway.stations[broken.schedule.railway.trains[first].destination]
    message = f"Where {first} continues as {second}, the units to part with are not at an end that can be uncoupled."
    remedy = f"Clear coupling_end at {station.station_id}" if station.coupling_end else "Allow more types on the train"
    return Cause("order", broken.culprits, message, f"{remedy}, or raise the max_units of {second}.")
