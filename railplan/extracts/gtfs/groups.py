"""Things that are joined in pairs, as groups."""

from collections.abc import Iterable


def group_leaders(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For each name in a pair, the least name that it is joined to, directly or not."""
    leaders: dict[str, str] = {}

    def leader(name: str) -> str:
        while leaders.setdefault(name, name) != name:
            leaders[name] = leaders[leaders[name]]
            name = leaders[name]
        return name

    for pair in pairs:
        least, other = sorted(map(leader, pair))
        leaders[other] = least
    return {name: leader(name) for name in list(leaders)}
