-- The lower bound is not above the plan's objective.
WITH objective AS (
    SELECT
        CASE assignment_objective WHEN 'cost' THEN fleet_cost WHEN 'units' THEN units ELSE unit_distance END AS reached
    FROM staging.fleet_figures CROSS JOIN input.settings
)

SELECT format('a bound of {} on a plan of {}', lower_bound, reached) AS place
FROM plan.summary CROSS JOIN objective
WHERE lower_bound > reached * (1 + 1e-6) + 1e-9
