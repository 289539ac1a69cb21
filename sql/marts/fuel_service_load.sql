-- One row per: station and day on which units arrive there for fuel or service
-- Key: station_id, day
-- station_id: The station.
-- day: The day of the cycle on which they arrive, from 1.
-- fuel_stops: Units fuelled.
-- fuel_bought: Fuel taken, in the unit of `fuel_per_distance`.
-- fuel_cost: Its cost.
-- services: Units serviced.
-- service_cost: Their cost.
SELECT
    station_id,
    staging.day_of(stay_from_minute) AS day,
    count(*) FILTER (upkeep = 'fuel') AS fuel_stops,
    sum(fuel_bought) AS fuel_bought,
    sum(if(upkeep = 'fuel', cost, 0)) AS fuel_cost,
    count(*) FILTER (upkeep = 'service') AS services,
    sum(if(upkeep = 'service', cost, 0)) AS service_cost
FROM staging.stops
GROUP BY ALL
