-- Units of each type against the fleet.
SELECT type_id, units, fleet_count, active_share
FROM all_plans.fleet_use
WHERE plan_id = $1
ORDER BY units DESC, type_id
