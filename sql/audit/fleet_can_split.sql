-- Where can_split is false, what arrives together leaves together.
WITH turns AS (
    SELECT DISTINCT station_id, movement_id, next_movement_id, stay_minutes
    FROM staging.legs JOIN input.stations USING (station_id)
    WHERE NOT can_split
),

reformed AS (
    SELECT station_id, movement_id FROM turns GROUP BY ALL HAVING count(*) > 1
    UNION
    SELECT station_id, next_movement_id FROM turns GROUP BY ALL HAVING count(*) > 1
)

SELECT format('{} at {}', place, station_id) AS place FROM reformed JOIN staging.movements USING (movement_id)
