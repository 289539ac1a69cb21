-- Connections that another number of units make.
-- Rotations are numbered afresh in each version, so their steps are compared.
WITH steps AS (
    SELECT
        step.station_id,
        arriving.movement AS arriving,
        departing.movement AS departing,
        step.type_id,
        CAST(sum(CASE WHEN step.plan_id = old_id THEN step.units ELSE 0 END) AS BIGINT) AS old_units,
        CAST(sum(CASE WHEN step.plan_id = new_id THEN step.units ELSE 0 END) AS BIGINT) AS new_units
    FROM all_plans.connections AS step
    JOIN all_plans.movement_consists AS arriving
        ON step.plan_id = arriving.plan_id AND step.from_movement_id = arriving.movement_id
    JOIN all_plans.movement_consists AS departing
        ON step.plan_id = departing.plan_id AND step.to_movement_id = departing.movement_id
    WHERE step.plan_id IN (old_id, new_id)
    GROUP BY step.station_id, arriving.movement, departing.movement, step.type_id
)

SELECT * FROM steps WHERE old_units <> new_units ORDER BY station_id, arriving, departing, type_id
