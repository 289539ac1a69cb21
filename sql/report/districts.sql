-- The cost of each crew district, dearest first.
SELECT district_id, wage_cost, taxi_cost, detention_cost, delay_cost, crew_cost
FROM all_plans.crew_cost_by_district
WHERE plan_id = $1
ORDER BY crew_cost DESC, district_id
