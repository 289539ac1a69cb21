-- Unless consists may split, a train's active units all come from one arrival.
SELECT onward.place
FROM staging.legs AS leg
JOIN staging.movements AS onward ON leg.next_movement_id = onward.movement_id
CROSS JOIN input.settings
WHERE next_active AND NOT routes_single_units
GROUP BY onward.place
-- The same movement with another stay is its arrival in another cycle.
HAVING min((leg.movement_id, stay_minutes)) <> max((leg.movement_id, stay_minutes))
