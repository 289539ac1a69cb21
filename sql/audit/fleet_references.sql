-- Assignments, rotations and legs refer to movements, types and rotations that exist.
SELECT format('assignment to movement {}', movement_id) AS place
FROM plan.assignments ANTI JOIN plan.movements USING (movement_id)
UNION ALL
SELECT format('assignment of type {}', type_id) FROM plan.assignments ANTI JOIN input.fleet USING (type_id)
UNION ALL
SELECT format('rotation {} of type {}', rotation_id, type_id) FROM plan.rotations ANTI JOIN input.fleet USING (type_id)
UNION ALL
SELECT format('rotation {} without legs', rotation_id)
FROM plan.rotations ANTI JOIN plan.rotation_legs USING (rotation_id)
UNION ALL
SELECT format('leg of rotation {}', rotation_id) FROM plan.rotation_legs ANTI JOIN plan.rotations USING (rotation_id)
UNION ALL
SELECT format('leg on movement {}', movement_id) FROM plan.rotation_legs ANTI JOIN plan.movements USING (movement_id)
