-- One row per: movement
-- Key: movement_id
-- movement_id: The movement.
-- movement: A name for it that stays the same from version to version.
-- train_id: The train; null for a light move.
-- day: The timetable's day, from 1.
-- active_consist: The units that work it, such as `2 SD40 + 1 AC44`.
-- idle_units: The units that ride idle or move light, in the same form.
SELECT movement_id, movement, train_id, day, active_consist, idle_units
FROM plan.movements JOIN staging.movement_labels USING (movement_id)
