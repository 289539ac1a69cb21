-- One row per: station, type and period in which the number of its units standing there is constant
-- Key: station_id, type_id, from_minute
-- station_id: The station.
-- type_id: The type.
-- from_minute: Start of the period, included.
-- to_minute: End of the period, excluded.
-- units: Units standing there.
SELECT station_id, type_id, from_minute, to_minute, units FROM staging.inventory
