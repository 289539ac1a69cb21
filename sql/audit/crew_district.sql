-- A crew stays on the taxi links of its district, and works only that district's legs.
SELECT place
FROM staging.crew_work AS work
JOIN staging.crew_pools AS pool USING (pool_id)
LEFT JOIN staging.crew_taxi_links AS link USING (district_id, origin, destination)
LEFT JOIN plan.crew_legs AS leg ON work.leg_id = leg.leg_id
WHERE link.taxi_minutes IS NULL OR leg.district_id <> pool.district_id
