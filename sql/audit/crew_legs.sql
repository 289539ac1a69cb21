-- The crew legs are the movements, cut at district terminals, that depart within the horizon.
WITH due AS (
    SELECT movement_id, origin, destination, departure_minute, arrival_minute FROM staging.crew_legs_due
),

planned AS (
    SELECT movement_id, origin, destination, departure_minute, arrival_minute FROM plan.crew_legs
)

SELECT format('{}: movement {} from {} to {} at minute {}', fault, movement_id, origin, destination, departure_minute)
    AS place
FROM (
    SELECT 'missing' AS fault, * FROM (FROM due EXCEPT ALL FROM planned)
    UNION ALL
    SELECT 'surplus' AS fault, * FROM (FROM planned EXCEPT ALL FROM due)
)
