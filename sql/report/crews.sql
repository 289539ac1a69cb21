-- The crews, pool by pool.
SELECT crew_id, district_id, pool_id, station_id, released_minute, home_station, detention_after_minutes
FROM all_plans.crew_starts
JOIN all_inputs.crew_pools USING (plan_id, pool_id)
WHERE plan_id = $1
ORDER BY district_id, pool_id, crew_id
