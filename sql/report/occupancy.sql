-- Units standing at each station, period by period.
SELECT
    station_id,
    list(from_minute ORDER BY from_minute) AS from_minutes,
    list(units ORDER BY from_minute) AS units,
    list(capacity ORDER BY from_minute) AS capacities
FROM all_plans.station_occupancy
WHERE plan_id = $1
GROUP BY station_id
ORDER BY station_id
