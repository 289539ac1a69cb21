-- The summary's units, costs, distance and consistency are those of the plan.
WITH figures AS (
    SELECT
        unnest(['units', 'fleet_cost', 'fuel_service_cost', 'unit_distance', 'consistency']) AS figure,
        -- Units and costs are always due; the other figures are compared where they are given.
        unnest([
            coalesce(summary.units, 0), coalesce(summary.fleet_cost, 0), coalesce(summary.fuel_service_cost, 0),
            summary.unit_distance, summary.consistency
        ]) AS reported,
        unnest([
            actual.units, actual.fleet_cost, actual.fuel_service_cost, actual.unit_distance, actual.consistency
        ]) AS recomputed
    FROM plan.summary CROSS JOIN staging.fleet_figures AS actual
)

SELECT format('{} is given as {:.4f} but is {:.4f}', figure, reported, recomputed) AS place
FROM figures
WHERE if(figure = 'consistency', abs(reported - recomputed) > 1e-4, staging.differs(reported, recomputed))
