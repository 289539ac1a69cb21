-- One row per: station, day and type with units standing there at 03:00
-- Key: station_id, day, type_id
-- station_id: The station.
-- day: The day of the cycle on whose morning they stand there, from 1.
-- type_id: The type.
-- units: Units standing there at 03:00.
WITH nights AS (
    SELECT unnest(range(3 * 60, cycle_minutes, 1440)) AS night_minute FROM input.settings
)

SELECT station_id, staging.day_of(night_minute) AS day, type_id, units
FROM staging.inventory
JOIN nights ON from_minute <= night_minute AND night_minute < to_minute
WHERE units > 0
