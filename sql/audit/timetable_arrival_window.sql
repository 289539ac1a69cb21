-- A run arrives within its arrival window.
SELECT place
FROM staging.movements AS movement
JOIN staging.timetabled_runs AS run USING (train_id, day)
JOIN input.trains USING (train_id)
WHERE
    movement.arrival_minute < staging.on_nearest_day(earliest_arrival, run.arrival_minute)
    OR movement.arrival_minute > staging.on_nearest_day(latest_arrival, run.arrival_minute)
