-- At assignment.night_hour, a unit with home depots is at one, on a train, or on a light move to or from one.
WITH homed AS (
    SELECT leg.*, home_depots, assignment_night_hour * 60 AS night_minute
    FROM staging.legs AS leg JOIN input.fleet USING (type_id) CROSS JOIN input.settings
    WHERE len(home_depots) > 0 AND NOT list_contains(home_depots, station_id)
)

SELECT format('{} spends a night at {}', place, station_id) AS place
FROM homed
WHERE NOT stays_on AND staging.modulo(night_minute - stay_from_minute, 1440) < stay_minutes
UNION ALL
SELECT format('{} spends a night on {}', homed.place, movement.place)
FROM homed JOIN staging.movements AS movement USING (movement_id)
WHERE
    kind = 'light'
    AND NOT list_contains(home_depots, origin)
    AND staging.modulo(night_minute - movement.departure_minute, 1440) < running_minutes
