-- One row per crew, with what it does and costs over the horizon.
CREATE TABLE staging.crew_costs AS
WITH worked AS (
    SELECT
        crew.crew_id,
        crew.pool_id,
        count(*) FILTER (kind = 'train') AS legs,
        count(*) FILTER (kind = 'taxi') AS taxi_rides,
        count(*) FILTER (delay_minutes > 0) AS delayed_legs,
        coalesce(sum(minutes) FILTER (kind = 'train'), 0) / 60 AS train_hours,
        coalesce(sum(minutes) FILTER (kind = 'taxi'), 0) / 60 AS taxi_hours,
        coalesce(sum(delay_minutes), 0) / 60 AS delay_hours
    FROM plan.crew_starts AS crew LEFT JOIN staging.crew_work USING (crew_id)
    GROUP BY ALL
),

detained AS (
    SELECT crew_id, sum(detention_minutes) / 60 AS detention_hours FROM staging.crew_stays GROUP BY ALL
)

SELECT
    worked.*,
    district_id,
    detention_hours,
    train_hours * wage_per_hour AS wage_cost,
    taxi_hours * deadhead_cost_per_hour AS taxi_cost,
    detention_hours * detention_cost_per_hour AS detention_cost,
    delay_hours * crew_delay_cost_per_hour AS delay_cost,
    wage_cost + taxi_cost + detention_cost + delay_cost AS crew_cost,
    greatest(0, guarantee_per_month * crew_horizon_minutes / (30 * 1440) - wage_cost - detention_cost) AS guarantee_cost
FROM worked
JOIN detained USING (crew_id)
JOIN staging.crew_pools USING (pool_id)
CROSS JOIN input.settings;
