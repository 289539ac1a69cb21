-- One row per pool, with its blanks filled in and the statute's limit on duty applied.
CREATE TABLE staging.crew_pools AS
SELECT
    pool.* REPLACE (
        coalesce(home_rest_after_long_duty_minutes, home_rest_minutes) AS home_rest_after_long_duty_minutes,
        if(crew_rules = 'pool', max_duty_minutes, least(max_duty_minutes, 12 * 60)) AS max_duty_minutes
    ),
    crew_rules <> 'pool' AS statutory
FROM input.crew_pools AS pool CROSS JOIN input.settings;

-- The rest that ends a tour. `pool` is a row of staging.crew_pools.
CREATE MACRO staging.crew_rest_minutes(pool, station_id, duty_minutes, consecutive_days) AS greatest(
    CASE
        WHEN station_id <> pool.home_station THEN pool.away_rest_minutes
        WHEN duty_minutes > pool.long_duty_minutes THEN pool.home_rest_after_long_duty_minutes
        ELSE pool.home_rest_minutes
    END,
    if(pool.statutory, 10 * 60 + greatest(0, duty_minutes - 12 * 60), 0),
    if(pool.statutory AND station_id = pool.home_station AND consecutive_days >= 6, if(consecutive_days = 6, 48, 72), 0)
    * 60
);

-- Calendar months, from 0, if the plan has a start date; otherwise periods of 30 days.
CREATE MACRO staging.crew_month_of(at_minute, start_date) AS coalesce(
    date_diff('month', start_date, start_date + (greatest(at_minute, 0) // 1440)::INTEGER),
    greatest(at_minute, 0) // (30 * 1440)
);

-- The first minute of a month. The first month takes in all the time before the plan.
CREATE MACRO staging.crew_month_start(month, start_date) AS CASE
    WHEN month = 0 THEN -1000000000
    WHEN start_date IS NULL THEN month * 30 * 1440
    ELSE date_diff('day', start_date, date_trunc('month', start_date) + to_months(month::INTEGER)) * 1440
END;

CREATE MACRO staging.crew_month_limit_minutes() AS 276 * 60;
