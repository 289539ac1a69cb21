"""One type of unit for each route type."""

from collections import defaultdict

import polars as pl

from railplan.extracts.gtfs.groups import group_leaders

ONLY_TYPE = "train"


def with_types(runs: pl.DataFrame, links: pl.DataFrame, one_fleet: bool) -> pl.DataFrame:
    """Each run's `type_id`. Routes of several types that trains run through between, as tram-trains do, share one."""
    line = pl.format("{} {}", "mode", "route_id")
    lines = dict(runs.select("run", line).rows())
    leaders = group_leaders((lines[run], lines[onward]) for run, onward in links.select("from_run", "to_run").rows())
    modes = defaultdict(set)
    members = runs.select(line.alias("line"), "mode").unique().rows()
    for name, mode in members:
        modes[leaders.get(name, name)].add(mode)
    types = {name: "_and_".join(sorted(modes[leaders.get(name, name)])) for name, _ in members}
    if one_fleet or len(set(types.values())) == 1:
        return runs.with_columns(type_id=pl.lit(ONLY_TYPE))
    return runs.with_columns(type_id=line.replace_strict(types))


def fleet_table(runs: pl.DataFrame) -> pl.DataFrame:
    """A unit costs 1 a week: the feed knows nothing of rolling stock or money."""
    return runs.select(pl.col("type_id").unique().sort(), ownership_cost_per_week=1)
