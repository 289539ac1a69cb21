-- Shifts do not change which run continues as which.
SELECT format('train {} on day {} as train {}', from_train, day, to_train) AS place
FROM staging.links AS planned
FULL JOIN staging.timetabled_links AS timetabled USING (from_train, to_train, day)
WHERE
    planned.to_day IS DISTINCT FROM timetabled.to_day
    -- The same run in another cycle is another run.
    OR planned.departure_minute - planned.arrival_minute - planned.stop_minutes
    <> timetabled.departure_minute - timetabled.arrival_minute - timetabled.stop_minutes
