-- One row per: station and period of a day in which both the units standing there and the capacity are constant
-- Key: station_id, from_minute
-- station_id: The station.
-- day: The day of the cycle, from 1.
-- from_minute: Start of the period, included.
-- to_minute: End of the period, excluded.
-- units: Units of all types standing there.
-- capacity: The tightest `max_units` in force that counts all types; null if there is none.
SELECT station_id, staging.day_of(from_minute) AS day, from_minute, to_minute, units, capacity FROM staging.occupancy
