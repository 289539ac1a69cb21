-- One row per activity and month that it reaches into, with the crew's totals for that month up to there.
-- Step 0 holds the hours that the crew brings with it.
CREATE TABLE staging.crew_months AS
WITH touched AS (
    SELECT
        stay.*,
        start_date,
        unnest(range(
            staging.crew_month_of(released_minute - service_minutes, start_date),
            staging.crew_month_of(released_minute - 1, start_date) + 1
        )) AS month
    FROM staging.crew_stays AS stay CROSS JOIN input.settings
    WHERE step > 0
),

shares AS (
    SELECT
        crew_id,
        step,
        month,
        staging.crew_month_start(month, start_date) AS opens,
        least(released_minute, staging.crew_month_start(month + 1, start_date)) AS closes,
        closes - greatest(opens, released_minute - service_minutes) AS service_share,
        greatest(0, closes - greatest(opens, released_minute - limbo_minutes)) AS limbo_share
    FROM touched
    UNION ALL BY NAME
    SELECT crew_id, 0 AS step, 0 AS month, month_duty_minutes AS service_share, 0 AS limbo_share FROM plan.crew_starts
)

SELECT
    crew_id,
    step,
    month,
    sum(service_share) OVER so_far AS service_minutes,
    sum(limbo_share) OVER so_far AS limbo_minutes
FROM shares
WINDOW so_far AS (PARTITION BY crew_id, month ORDER BY step);
