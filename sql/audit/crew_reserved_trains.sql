-- Where a train is reserved for some pools of a district, no other pool of it works the train.
WITH reservations AS (
    SELECT train_id, district_id, list(pool_id) AS pool_ids
    FROM input.train_pools JOIN input.crew_pools USING (pool_id)
    GROUP BY ALL
)

SELECT place
FROM staging.crew_work
JOIN plan.crew_legs USING (leg_id)
JOIN plan.movements USING (movement_id)
JOIN reservations USING (train_id, district_id)
WHERE NOT list_contains(pool_ids, pool_id)
