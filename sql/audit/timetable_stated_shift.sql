-- A movement's stated shift is its departure less the timetabled one.
SELECT recomputed.place
FROM plan.movements AS stated
JOIN staging.movements AS recomputed USING (movement_id)
WHERE stated.shift_minutes <> recomputed.shift_minutes
