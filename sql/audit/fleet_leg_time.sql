-- A leg leaves when its movement does, in some cycle.
SELECT place
FROM staging.legs AS leg
JOIN plan.movements AS movement USING (movement_id)
CROSS JOIN input.settings
WHERE (leg.departure_minute - movement.departure_minute) % cycle_minutes <> 0
