-- One row per: origin, destination and type that runs between them
-- Key: origin, destination, type_id
-- origin: Where the movements start.
-- destination: Where they end.
-- type_id: The type.
-- active_units: Trips of units that work a train.
-- deadhead_units: Trips of units that ride idle on a train.
-- light_units: Trips of units on light moves.
-- active_distance: Unit-distance spent working trains.
-- deadhead_distance: Unit-distance spent riding idle on trains.
-- light_distance: Unit-distance spent on light moves.
WITH trips AS (
    SELECT
        origin,
        destination,
        type_id,
        distance,
        active_units AS working,
        if(kind = 'train', deadhead_units, 0) AS riding,
        if(kind = 'light', deadhead_units, 0) AS light
    FROM staging.assignments JOIN staging.movements USING (movement_id)
)

SELECT
    origin,
    destination,
    type_id,
    sum(working) AS active_units,
    sum(riding) AS deadhead_units,
    sum(light) AS light_units,
    sum(working * distance) AS active_distance,
    sum(riding * distance) AS deadhead_distance,
    sum(light * distance) AS light_distance
FROM trips
GROUP BY ALL
