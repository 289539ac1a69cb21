-- A fuel or service stop has the facility and the time that it needs.
SELECT format('{} at {}', place, station_id) AS place
FROM staging.legs AS leg
JOIN input.stations AS station USING (station_id)
WHERE
    (leg.fuel AND (NOT station.fuel OR stay_minutes < fuel_minutes))
    OR (leg.service AND (NOT station.service OR stay_minutes < service_minutes))
