-- The plan's crews are those of the extract, if it lists any, and belong to its pools.
WITH listed AS (
    SELECT crew_id, pool_id, station_id, released_minute, last_duty_minutes, consecutive_days, month_duty_minutes
    FROM input.crews
)

SELECT 'crew ' || crew_id AS place FROM (FROM listed EXCEPT FROM plan.crew_starts)
UNION
SELECT 'crew ' || crew_id FROM plan.crew_starts ANTI JOIN listed USING (crew_id) WHERE EXISTS (FROM listed)
UNION
SELECT 'crew ' || crew_id FROM plan.crew_starts ANTI JOIN input.crew_pools USING (pool_id)
UNION
SELECT 'crew ' || crew_id FROM plan.crew_activities ANTI JOIN plan.crew_starts USING (crew_id)
