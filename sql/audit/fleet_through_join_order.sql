-- At a join, a portion that is timetabled to arrive later is put behind, or in front where coupling_end is front.
WITH portions AS (
    SELECT portion.*, timetabled.stop_minutes AS timetabled_stop_minutes
    FROM staging.portions AS portion
    JOIN staging.timetabled_links AS timetabled USING (from_train, to_train, day)
)

SELECT format('{}, joined by train {}', earlier.place, later.from_train) AS place
FROM portions AS earlier JOIN portions AS later USING (to_movement_id)
WHERE
    (-earlier.timetabled_stop_minutes, earlier.from_train) < (-later.timetabled_stop_minutes, later.from_train)
    AND (later.leaves_first < earlier.leaves_first) <> (earlier.coupling_end IS NOT DISTINCT FROM 'front')
