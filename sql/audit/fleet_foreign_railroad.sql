-- No type rides idle both to and from a station that stands for a foreign railroad.
WITH idle AS (
    SELECT type_id, origin, destination
    FROM plan.assignments JOIN plan.movements USING (movement_id)
    WHERE deadhead_units > 0
),

both_ways AS (
    SELECT type_id, origin AS station_id FROM idle
    INTERSECT
    SELECT type_id, destination FROM idle
)

SELECT format('type {} at {}', type_id, station_id) AS place
FROM both_ways JOIN input.stations USING (station_id)
WHERE foreign_railroad IS NOT NULL
