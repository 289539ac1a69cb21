-- One row per: arrival, departure, stay and type of the units that go from the one to the other
-- Key: from_movement_id, to_movement_id, stay_minutes, type_id
-- station_id: Where they connect.
-- from_movement_id: The movement on which they arrive.
-- to_movement_id: The movement on which they leave.
-- stay_minutes: Time from arrival to departure.
-- type_id: Their type.
-- units: How many they are.
-- active_units: How many of them work the departing train.
SELECT
    station_id,
    movement_id AS from_movement_id,
    next_movement_id AS to_movement_id,
    stay_minutes,
    type_id,
    count(*) AS units,
    count(*) FILTER (next_active) AS active_units
FROM staging.legs
GROUP BY ALL
