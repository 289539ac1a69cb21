-- One row per fuel stop or service of a type that has that range, with the distance since the last one and the cost.
CREATE TABLE staging.stops AS
WITH odometer AS (
    SELECT
        *,
        sum(distance) OVER (PARTITION BY rotation_id ORDER BY seq) AS reading,
        sum(distance) OVER (PARTITION BY rotation_id) AS lap_distance
    FROM staging.legs
),

stretches AS (
    SELECT
        odometer.* EXCLUDE (distance),
        ranges.upkeep,
        ranges.max_distance,
        -- The first stop's stretch begins at the last stop of the lap before.
        reading - coalesce(
            lag(reading) OVER (PARTITION BY rotation_id, upkeep ORDER BY seq),
            max(reading) OVER (PARTITION BY rotation_id, upkeep) - lap_distance
        ) AS distance
    FROM odometer
    JOIN staging.ranges USING (type_id)
    WHERE if(upkeep = 'fuel', fuel, service)
)

SELECT
    rotation_id,
    place,
    type_id,
    station_id,
    stay_from_minute,
    upkeep,
    distance,
    max_distance,
    if(upkeep = 'fuel', distance * fleet.fuel_per_distance, 0) AS fuel_bought,
    if(upkeep = 'fuel', fuel_bought * stations.fuel_price, stations.service_cost) AS cost
FROM stretches
JOIN input.fleet USING (type_id)
JOIN input.stations USING (station_id);
