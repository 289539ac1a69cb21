-- A crew starts each activity where it was released, and no earlier than that.
SELECT place
FROM staging.crew_duties
WHERE origin <> stay_before.station_id OR start_minute < stay_before.released_minute
