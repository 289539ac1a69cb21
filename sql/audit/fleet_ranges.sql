-- No unit runs farther than its range between fuel stops or between services.
SELECT format('{} ends {:.1f} without {}', place, distance, upkeep) AS place
FROM staging.stops
WHERE distance > max_distance + 1e-6
UNION ALL
SELECT format('rotation {} never stops for {}', rotation_id, upkeep)
FROM plan.rotations
JOIN staging.ranges USING (type_id)
ANTI JOIN staging.stops USING (rotation_id, upkeep)
