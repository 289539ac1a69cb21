-- Every run of the timetable is planned once, and no other.
WITH planned AS (
    SELECT train_id, day, count(*) AS times FROM plan.movements WHERE kind = 'train' GROUP BY ALL
)

SELECT format('train {} on day {}', train_id, day) AS place
FROM staging.timetabled_runs AS run
FULL JOIN planned USING (train_id, day)
WHERE run.departure_minute IS NULL OR times IS DISTINCT FROM 1
