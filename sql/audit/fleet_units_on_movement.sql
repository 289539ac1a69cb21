-- A movement has at least one unit and at most its max_units.
SELECT format('{} with {} units', movement.place, units) AS place
FROM staging.formations
JOIN staging.movements AS movement USING (movement_id)
WHERE units NOT BETWEEN 1 AND max_units
