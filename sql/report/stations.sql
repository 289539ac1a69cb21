-- The stations, fullest first.
WITH peaks AS (
    SELECT station_id, max(units) AS peak_units, coalesce(bool_or(units = capacity AND units > 0), false) AS fills_up
    FROM all_plans.station_occupancy
    WHERE plan_id = $1
    GROUP BY station_id
)

SELECT station_id, name, latitude, longitude, fuel, service, peak_units, fills_up
FROM all_inputs.stations
LEFT JOIN peaks USING (station_id)
WHERE plan_id = $1
ORDER BY fills_up DESC NULLS LAST, peak_units DESC NULLS LAST, station_id
