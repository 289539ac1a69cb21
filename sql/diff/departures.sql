-- Runs of both versions that leave at another time.
SELECT
    train_id,
    day,
    earlier.departure_minute AS old_departure_minute,
    later.departure_minute AS new_departure_minute
FROM (SELECT * FROM all_plans.movements WHERE plan_id = old_id) AS earlier
JOIN (SELECT * FROM all_plans.movements WHERE plan_id = new_id) AS later USING (train_id, day)
WHERE earlier.departure_minute <> later.departure_minute
ORDER BY train_id, day
