-- One row per station, type and minute at which the units standing there change. Minute 0 has the opening stock.
CREATE TABLE staging.standing_changes AS
WITH stays AS (
    SELECT station_id, type_id, stay_from_minute, stay_from_minute + stay_minutes AS stay_to_minute, cycle_minutes
    FROM staging.legs CROSS JOIN input.settings
    WHERE stay_minutes >= 0
),

events AS (
    -- A stay counts toward the opening stock once for each time that it passes the cycle's end.
    SELECT station_id, type_id, 0 AS at_minute, stay_to_minute // cycle_minutes AS units FROM stays
    UNION ALL
    SELECT station_id, type_id, stay_from_minute, 1 FROM stays
    UNION ALL
    SELECT station_id, type_id, stay_to_minute % cycle_minutes, -1 FROM stays
)

SELECT station_id, type_id, at_minute, sum(units) AS change
FROM events
GROUP BY station_id, type_id, at_minute
HAVING change <> 0 OR at_minute = 0;
