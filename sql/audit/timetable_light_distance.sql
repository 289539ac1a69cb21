-- No light move is longer than assignment.max_light_distance.
SELECT place
FROM staging.movements CROSS JOIN input.settings
WHERE kind = 'light' AND distance > assignment_max_light_distance
