-- No unit is taken off or added between two portions of a through train.
SELECT format('position {} of {} is {}', position, movement.place, change) AS place
FROM staging.coupled_units JOIN staging.movements AS movement USING (movement_id)
GROUP BY movement.place, position, change
HAVING count(DISTINCT is_ahead) = 2
