"""How many units each run needs where trains split and join."""

from collections import Counter, defaultdict

import polars as pl

Link = tuple[int, int]


def with_units(runs: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """Each run's `units`, and whether they start (`is_first`) and end (`is_last`) their journey with it.

    Every link gets a unit that goes the whole way, from a run that nothing leads to, to one that leads to nothing.
    So a train that will split has all its portions from its origin on.
    """
    pairs: list[Link] = links.select("from_run", "to_run").rows()
    leaving, arriving = defaultdict[int, list[Link]](list), defaultdict[int, list[Link]](list)
    for link in pairs:
        leaving[link[0]].append(link)
        arriving[link[1]].append(link)
    staying: Counter[Link] = Counter()
    for link in pairs:
        if not staying[link]:
            journey = {link}
            for side, choices in ((0, arriving), (1, leaving)):
                step = link
                while further := [other for other in choices[step[side]] if other not in journey]:
                    step = min(further, key=staying.__getitem__)
                    journey.add(step)
            staying.update(journey)
    units = [
        max(1, *(sum(staying[link] for link in side.get(run, ())) for side in (arriving, leaving)))
        for run in runs["run"]
    ]
    return runs.with_columns(
        units=pl.Series(units, dtype=pl.Int64),
        is_first=~pl.col("run").is_in(links["to_run"].implode()),
        is_last=~pl.col("run").is_in(links["from_run"].implode()),
    )
