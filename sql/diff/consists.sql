-- Runs of both versions that have another active consist.
SELECT train_id, day, earlier.active_consist AS old_consist, later.active_consist AS new_consist
FROM (SELECT * FROM all_plans.movement_consists WHERE plan_id = old_id) AS earlier
JOIN (SELECT * FROM all_plans.movement_consists WHERE plan_id = new_id) AS later USING (train_id, day)
WHERE earlier.active_consist IS DISTINCT FROM later.active_consist
ORDER BY train_id, day
