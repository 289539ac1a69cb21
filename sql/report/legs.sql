-- The steps of all rotations.
SELECT
    rotation_id,
    movement_id,
    departure_minute,
    active::INTEGER AS active,
    fuel::INTEGER AS fuel,
    service::INTEGER AS service
FROM all_plans.rotation_legs
WHERE plan_id = $1
ORDER BY rotation_id, seq
