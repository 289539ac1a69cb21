-- A through train stops for at least its min_stop_minutes.
SELECT format('{} stops {} minutes', place, stop_minutes) AS place
FROM staging.links
WHERE stop_minutes < min_stop_minutes
