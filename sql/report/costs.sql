-- Every kind of cost that the plan incurs, dearest first.
WITH other AS (
    SELECT
        unnest(['crew wages', 'crew taxi rides', 'crew detention', 'waiting for crews']) AS kind,
        unnest([sum(wage_cost), sum(taxi_cost), sum(detention_cost), sum(delay_cost)]) AS cost
    FROM all_plans.crew_cost_by_district
    WHERE plan_id = $1
    UNION ALL
    SELECT unnest(['formation changes', 'standing passengers']), unnest([change_cost, shortage_cost])
    FROM all_plans.summary
    WHERE plan_id = $1
)

SELECT kind, cost FROM all_plans.fleet_cost_by_kind WHERE plan_id = $1
UNION ALL
SELECT kind, cost FROM other WHERE cost > 0
ORDER BY cost DESC
