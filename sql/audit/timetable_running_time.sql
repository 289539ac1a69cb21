-- A run takes the running time that holds at its time of departure.
WITH by_time_of_day AS (
    SELECT movement_id, arg_min(duration_minutes, source_row) AS duration_minutes
    FROM plan.movements
    JOIN input.running_times USING (train_id)
    WHERE staging.in_daily_span(departure_minute, from_time, to_time)
    GROUP BY movement_id
)

SELECT place
FROM staging.movements
JOIN input.trains USING (train_id)
LEFT JOIN by_time_of_day USING (movement_id)
WHERE running_minutes <> coalesce(by_time_of_day.duration_minutes, trains.duration_minutes)
