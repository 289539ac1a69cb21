-- One row with the value of what assignment.objective asks to minimise.
CREATE TABLE staging.fleet_objective AS
SELECT
    CASE assignment_objective
        WHEN 'cost' THEN fleet_cost + (SELECT coalesce(sum(cost), 0) FROM staging.shortages)
        WHEN 'units' THEN units
        ELSE unit_distance
    END AS objective
FROM staging.fleet_figures CROSS JOIN input.settings;
