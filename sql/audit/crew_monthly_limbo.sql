-- Under the statute, a crew waits for and rides in taxis past a tour's twelfth hour for at most 30 hours a month.
SELECT DISTINCT place
FROM staging.crew_work
JOIN staging.crew_pools USING (pool_id)
JOIN staging.crew_months USING (crew_id, step)
WHERE statutory AND limbo_minutes > 30 * 60
