-- Under the statute, a crew's duty and taxi rides come to at most 276 hours a month.
SELECT DISTINCT place
FROM staging.crew_work
JOIN staging.crew_pools USING (pool_id)
JOIN staging.crew_months USING (crew_id, step)
WHERE statutory AND service_minutes > staging.crew_month_limit_minutes()
