-- One row per station, type and period in which the number of units standing there is constant.
CREATE TABLE staging.inventory AS
SELECT
    station_id,
    type_id,
    at_minute AS from_minute,
    coalesce(lead(at_minute) OVER in_time, cycle_minutes) AS to_minute,
    sum(change) OVER in_time AS units
FROM staging.standing_changes CROSS JOIN input.settings
WINDOW in_time AS (PARTITION BY station_id, type_id ORDER BY at_minute);
