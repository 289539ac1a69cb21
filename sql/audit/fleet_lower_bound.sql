-- The lower bound is not above the plan's objective.
SELECT format('a bound of {} on a plan of {}', lower_bound, objective) AS place
FROM plan.summary CROSS JOIN staging.fleet_objective
WHERE lower_bound > objective * (1 + 1e-6) + 1e-9
