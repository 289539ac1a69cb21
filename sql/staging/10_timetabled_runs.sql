-- One row per run that the timetable asks for.
CREATE TABLE staging.timetabled_runs AS
SELECT
    train_id,
    day,
    (day - 1) * 1440 + departure AS departure_minute,
    (day - 1) * 1440 + departure + duration_minutes AS arrival_minute
FROM (SELECT train_id, unnest(days) AS day, departure, duration_minutes FROM input.trains);
