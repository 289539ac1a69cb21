-- What each crew does.
SELECT crew_id, movement_id, activity.origin, activity.destination, start_minute, end_minute, delay_minutes, starts_tour
FROM all_plans.crew_rosters AS activity
LEFT JOIN all_plans.crew_legs USING (plan_id, leg_id)
WHERE plan_id = $1
ORDER BY crew_id, seq
