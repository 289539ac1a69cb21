-- One row per kind of fleet, fuel and service cost, recomputed from the extract.
CREATE TABLE staging.costs AS
WITH amounts AS (
    SELECT 'ownership' AS kind, units * ownership_cost_per_week * cycle_days / 7 AS cost
    FROM plan.rotations JOIN input.fleet USING (type_id) CROSS JOIN input.settings
    UNION ALL
    SELECT 'active hours', active_cost FROM staging.assignments
    UNION ALL
    SELECT 'deadhead hours', deadhead_cost FROM staging.assignments
    UNION ALL
    SELECT 'distance', distance_cost FROM staging.assignments
    UNION ALL
    SELECT 'light moves', light_move_cost FROM staging.assignments
    UNION ALL
    SELECT 'light moves', fixed_cost FROM staging.movements WHERE kind = 'light'
    UNION ALL
    SELECT 'less preferred types', less_preferred_cost FROM staging.assignments
    UNION ALL
    SELECT 'single units', assignment_single_unit_penalty
    FROM staging.formations CROSS JOIN input.settings
    WHERE active_units = 1
    UNION ALL
    SELECT upkeep, cost FROM staging.stops
)

SELECT kind, if(kind IN ('fuel', 'service'), 'fuel_service_cost', 'fleet_cost') AS figure, sum(cost) AS cost
FROM amounts
GROUP BY kind;
