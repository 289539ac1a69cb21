-- The summary's units saved are those of the plan at fixed times, less this plan's.
WITH actual AS (
    SELECT (SELECT sum(units) FROM reference.fixed_times_rotations) - units AS recomputed FROM staging.fleet_figures
)

SELECT format('units_saved is given as {} but is {}', units_saved, recomputed) AS place
FROM plan.summary CROSS JOIN actual
WHERE units_saved <> recomputed
