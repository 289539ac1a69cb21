-- The summary's gap is that between the plan's objective and its lower bound.
WITH actual AS (
    SELECT
        gap AS reported,
        CASE WHEN lower_bound IS NOT NULL THEN coalesce(1 - lower_bound / nullif(objective, 0), 0) END AS recomputed
    FROM plan.summary CROSS JOIN staging.fleet_objective
)

SELECT format('gap is given as {:.6f} but is {}', reported, coalesce(format('{:.6f}', recomputed), 'unknown')) AS place
FROM actual
WHERE reported IS NOT NULL AND (recomputed IS NULL OR abs(reported - recomputed) > 1e-6)
