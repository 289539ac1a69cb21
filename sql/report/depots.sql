-- The stations' limits against their use, fullest first.
SELECT * EXCLUDE (plan_id, capacity_row, peak_at)
FROM all_plans.depot_use
WHERE plan_id = $1
ORDER BY peak_share DESC NULLS LAST, station_id, capacity_row
