-- One row per: kind of fleet, fuel or service cost that the plan incurs
-- Key: kind
-- kind: What is paid for.
-- figure: The column of `summary` that it is part of.
-- cost: The cost for one cycle.
SELECT kind, figure, cost FROM staging.costs WHERE cost <> 0
