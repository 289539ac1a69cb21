-- One row per: train and shift that some of its runs have
-- Key: train_id, shift_minutes
-- train_id: The train.
-- shift_minutes: How much later than timetabled it leaves; negative if earlier.
-- origin: Where it starts.
-- destination: Where it ends.
-- timetabled_departure: Its departure in the timetable, as HH:MM.
-- planned_departure: Its departure in the plan, as HH:MM.
-- runs: Runs with this shift.
-- days: Their days in the timetable.
SELECT
    train_id,
    shift_minutes,
    origin,
    destination,
    staging.clock(departure_minute - shift_minutes) AS timetabled_departure,
    staging.clock(departure_minute) AS planned_departure,
    count(*) AS runs,
    list_sort(list(day)) AS days
FROM staging.movements
WHERE kind = 'train'
GROUP BY ALL
