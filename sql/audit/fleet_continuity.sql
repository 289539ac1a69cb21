-- A unit leaves from the station at which it arrived.
SELECT place
FROM staging.legs AS leg
JOIN plan.movements AS onward ON leg.next_movement_id = onward.movement_id
WHERE leg.station_id <> onward.origin
