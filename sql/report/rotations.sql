-- The rotations, with those that stay coupled next to each other.
SELECT rotation_id, type_id, units
FROM all_plans.rotations
WHERE plan_id = $1
ORDER BY consist_rotation_id, type_id, rotation_id
