-- The stops of through trains.
SELECT
    from_movement_id,
    to_movement_id,
    arrival_minute,
    stop_minutes,
    reverses::INTEGER AS reverses,
    dropped_positions,
    added_positions
FROM all_plans.through_stops
WHERE plan_id = $1
ORDER BY arrival_minute, from_train, to_train
