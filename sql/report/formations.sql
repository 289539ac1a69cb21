-- The types on each run of a through train, from the front, and which of them work it.
WITH linked AS (
    SELECT unnest([from_movement_id, to_movement_id]) AS movement_id FROM all_plans.through_stops WHERE plan_id = $1
)

SELECT movement_id, list(type_id ORDER BY position) AS types, list(active::INTEGER ORDER BY position) AS active
FROM all_plans.positions
JOIN all_plans.rotation_legs USING (plan_id, rotation_id, seq, movement_id)
SEMI JOIN linked USING (movement_id)
WHERE plan_id = $1
GROUP BY movement_id
ORDER BY movement_id
