-- The runs with standing passengers, dearest first.
SELECT movement_id, departure_minute, seats, standing, seats_first, standing_first, cost
FROM all_plans.shortages
WHERE plan_id = $1
ORDER BY cost DESC, departure_minute, movement_id
