"""The order of the units in a through train, such that none is taken from its middle.

A train is a list of blocks. The units that board together are one block, whose own order is still open. A stop cuts
the list into pieces, which settles a part of that order; a depth-first search tries the ways to add and to cut.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from typing import Generic, TypeVar

from railplan.planning.railway.movement import Run
from railplan.planning.railway.railway import End
from railplan.planning.railway.through import BOTH_ENDS, Link, ThroughTrains

Label = TypeVar("Label", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Member(Generic[Label]):
    """One unit or whole consist, from where it boards to where it leaves. Those of one label are interchangeable."""

    label: Label


_Blocks = list[list[Member[Label]]]
_Pieces = list[tuple[Link | None, _Blocks[Label]]]
"""An arriving train from its front: what goes on by each link, and what is taken off."""


def orders_in(
    through: ThroughTrains,
    journey: Sequence[Run],
    loads: Mapping[Run, Counter[Label]],
    staying: Mapping[Link, Counter[Label]],
) -> dict[Run, list[Member[Label]]] | None:
    """The members of each run of the journey, from the front; None if no order allows for these changes."""
    portions: dict[Link, _Blocks[Label]] = {}
    pieces: dict[Run, _Pieces[Label]] = {}
    dead_ends: set[object] = set()

    def ways(run: Run) -> Iterator[_Pieces[Label]]:
        for blocks in _formed(through, run, loads[run], portions):
            yield from _parted(through, run, blocks, staying)

    def state(done: int) -> object:
        under_way = (link for run in journey[done:] for link in through.portions_of(run) if link.arrival in pieces)
        return done, *(tuple(frozenset(_labels(b).items()) for b in portions[link]) for link in under_way)

    trying = [ways(journey[0])]
    while trying:
        run = journey[len(trying) - 1]
        if (way := next(trying[-1], None)) is None:
            pieces.pop(run, None)
            trying.pop()
            dead_ends.add(state(len(trying)))
            continue
        pieces[run] = way
        portions |= {link: blocks[::-1] if link.reverses else blocks for link, blocks in way if link}
        if len(trying) == len(journey):
            return _settled(journey, pieces)
        if not dead_ends or state(len(trying)) not in dead_ends:
            trying.append(ways(journey[len(trying)]))
    return None


def _formed(
    through: ThroughTrains, run: Run, load: Counter[Label], portions: Mapping[Link, _Blocks[Label]]
) -> Iterator[_Blocks[Label]]:
    brought = [block for link in through.portions_of(run) for block in portions[link]]
    added = load - _labels([member for block in brought for member in block])
    for front, rear in _divisions(added, through.adding_ends(run) if brought else frozenset(("rear",))):
        blocks = ([Member(label) for label in front.elements()], *brought, [Member(label) for label in rear.elements()])
        yield [block for block in blocks if block]


def _parted(
    through: ThroughTrains, run: Run, blocks: _Blocks[Label], staying: Mapping[Link, Counter[Label]]
) -> Iterator[_Pieces[Label]]:
    if not (links := through.portions_from(run)):
        yield [(None, blocks)]
        return
    dropped = _labels([member for block in blocks for member in block])
    for link in links:
        dropped -= staying[link]
    for (front, rear), order in product(_divisions(dropped, through.dropping_ends(run)), permutations(links)):
        if (cut := _cut(blocks, [front, *(staying[link] for link in order), rear])) is not None:
            yield list(zip((None, *order, None), cut, strict=True))


def _divisions(labels: Counter[Label], ends: frozenset[End]) -> Iterator[tuple[Counter[Label], Counter[Label]]]:
    """The ways to share them between the front and the rear, those that use one end first."""
    if "rear" in ends or not labels:
        yield Counter(), labels
    if "front" in ends and labels:
        yield labels, Counter()
    for counts in product(*(range(count + 1) for count in labels.values())) if ends == BOTH_ENDS else ():
        if 0 < sum(counts) < labels.total():
            front = +Counter(dict(zip(labels, counts, strict=True)))
            yield front, labels - front


def _cut(blocks: _Blocks[Label], wanted: Sequence[Counter[Label]]) -> list[_Blocks[Label]] | None:
    """Pieces with these labels, from the front. Only a piece's last block may be shared with the next piece."""
    left, pieces = blocks[::-1], []
    for labels in wanted:
        lacking, piece = labels.copy(), []
        while lacking.total():
            if not left:
                return None
            taken: list[Member[Label]] = []
            rest: list[Member[Label]] = []
            for member in left.pop():
                (taken if lacking[member.label] else rest).append(member)
                lacking[member.label] = max(0, lacking[member.label] - 1)
            if rest and lacking.total():
                return None
            piece.append(taken)
            left += [rest] if rest else []
        pieces.append(piece)
    return pieces


def _settled(journey: Sequence[Run], pieces: Mapping[Run, _Pieces[Label]]) -> dict[Run, list[Member[Label]]]:
    """Backwards, since what happens to a portion later decides its order now."""
    orders: dict[Run, list[Member[Label]]] = {}
    for run in reversed(journey):
        orders[run] = []
        for link, blocks in pieces[run]:
            members = [member for block in blocks for member in block]
            if link:
                members.sort(key=orders[link.departure].index, reverse=link.reverses)
            orders[run] += members
    return orders


def _labels(members: Sequence[Member[Label]]) -> Counter[Label]:
    return Counter(member.label for member in members)
