-- One row per station and period of a day in which both the units standing there and the capacity are constant.
CREATE TABLE staging.occupancy AS
WITH midnights AS (
    SELECT unnest(range(0, cycle_minutes, 1440)) AS midnight FROM input.settings
),

unit_limits AS (
    SELECT * FROM input.station_capacity WHERE max_units IS NOT NULL AND coalesce(len(types), 0) = 0
),

boundaries AS (
    SELECT station_id, at_minute, change FROM staging.standing_changes
    UNION ALL
    SELECT station_id, midnight, 0 FROM (SELECT DISTINCT station_id FROM staging.standing_changes) CROSS JOIN midnights
    UNION ALL
    SELECT station_id, midnight + unnest([from_time, to_time]) % 1440, 0
    FROM unit_limits CROSS JOIN midnights
),

periods AS (
    SELECT
        station_id,
        at_minute AS from_minute,
        coalesce(lead(at_minute) OVER in_time, cycle_minutes) AS to_minute,
        sum(change) OVER in_time AS units
    FROM (SELECT station_id, at_minute, sum(change) AS change FROM boundaries GROUP BY ALL)
    CROSS JOIN input.settings
    WINDOW in_time AS (PARTITION BY station_id ORDER BY at_minute)
)

SELECT periods.*, min(max_units) FILTER (staging.in_daily_span(from_minute, from_time, to_time)) AS capacity
FROM periods
LEFT JOIN unit_limits USING (station_id)
GROUP BY ALL;
