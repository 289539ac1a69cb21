-- Fleet size against unit-distance.
SELECT units, unit_distance FROM all_plans.trade_off WHERE plan_id = $1 ORDER BY units
