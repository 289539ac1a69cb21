-- One row per continuation and run of its first train that goes on as a run of its second, at the timetable's times.
CREATE TABLE staging.timetabled_links AS
WITH by_time_of_day AS (
    SELECT train_id, day, departure_minute + arg_min(duration_minutes, source_row) AS arrival_minute
    FROM staging.timetabled_runs
    JOIN input.running_times USING (train_id)
    WHERE staging.in_daily_span(departure_minute, from_time, to_time)
    GROUP BY train_id, day, departure_minute
),

arrivals AS (
    SELECT train_id, day, coalesce(by_time_of_day.arrival_minute, run.arrival_minute) AS arrival_minute
    FROM staging.timetabled_runs AS run LEFT JOIN by_time_of_day USING (train_id, day)
)

-- A train leaves once a day at most, so only one of its runs is under 24 hours away.
SELECT
    from_train,
    to_train,
    arriving.day,
    departing.day AS to_day,
    arriving.arrival_minute,
    departing.departure_minute,
    staging.modulo(departing.departure_minute - arriving.arrival_minute, settings.cycle_minutes) AS stop_minutes
FROM input.continuations
JOIN arrivals AS arriving ON from_train = arriving.train_id
JOIN staging.timetabled_runs AS departing ON to_train = departing.train_id
CROSS JOIN input.settings
WHERE stop_minutes < 1440;
