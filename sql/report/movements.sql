-- What the charts say about each movement.
SELECT
    movement_id,
    movements.train_id,
    origin,
    destination,
    arrival_minute - departure_minute AS minutes,
    active_consist,
    idle_units
FROM all_plans.movements
JOIN all_plans.movement_consists USING (plan_id, movement_id)
WHERE plan_id = $1
ORDER BY movement_id
