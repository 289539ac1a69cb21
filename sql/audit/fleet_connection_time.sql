-- A stay is long enough for uncoupling, the station's connection time and coupling, except on a through train.
SELECT format('{} stays {} minutes at {}', leg.place, stay_minutes, station_id) AS place
FROM staging.legs AS leg
JOIN staging.movements AS arriving ON leg.movement_id = arriving.movement_id
JOIN staging.movements AS departing ON leg.next_movement_id = departing.movement_id
JOIN input.stations USING (station_id)
WHERE NOT stays_on AND stay_minutes < arriving.uncoupling_minutes + min_connection_minutes + departing.coupling_minutes
