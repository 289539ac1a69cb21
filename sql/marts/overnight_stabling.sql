-- One row per: station, day and type with units standing there at `assignment.night_hour`
-- Key: station_id, day, type_id
-- station_id: The station.
-- day: The day of the cycle on which that hour falls, from 1.
-- type_id: The type.
-- units: Units standing there at that hour.
WITH nights AS (
    SELECT unnest(range(assignment_night_hour * 60, cycle_minutes, 1440)) AS night_minute FROM input.settings
)

SELECT station_id, staging.day_of(night_minute) AS day, type_id, units
FROM staging.inventory
JOIN nights ON from_minute <= night_minute AND night_minute < to_minute
WHERE units > 0
