"""The ways to couple commodities into the formations that the table `consists` lists."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cache

from railplan.planning.fleet.network.consists import may_ride
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.railway import Railway, Service

Formation = tuple[Consist, ...]
"""The commodities on a movement, sorted."""


def listed_formations(railway: Railway, commodities: Collection[Consist]) -> list[Formation]:
    return sorted(way for consist in railway.listed_consists for way in _ways_to_form(consist, sorted(commodities)))


def in_listed_formations(railway: Railway, service: Service, pieces: Sequence[Consist]) -> Sequence[Formation] | None:
    """The fewest listed formations that hold the pieces between them; None if there are none."""
    formations = [f for f in listed_formations(railway, set(pieces)) if may_ride(service, Consist.coupled(f))]

    @cache
    def fewest(left: Formation) -> tuple[Formation, ...] | None:
        if not left:
            return ()
        stock, ways = Counter(left), []
        for formation in formations:
            fits = left[0] in formation and Counter(formation) <= stock
            if fits and (rest := fewest(tuple(sorted((stock - Counter(formation)).elements())))) is not None:
                ways.append((formation, *rest))
        return min(ways, key=len, default=None)

    return fewest(tuple(sorted(pieces)))


def _ways_to_form(consist: Consist, commodities: Sequence[Consist]) -> Iterator[Formation]:
    if not consist.size:
        yield ()
    for position, commodity in enumerate(commodities):
        if commodity.counts <= consist.counts:
            yield from (
                (commodity, *rest) for rest in _ways_to_form(consist.without(commodity), commodities[position:])
            )
