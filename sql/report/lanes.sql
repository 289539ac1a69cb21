-- Flows between pairs of stations, both directions together.
WITH loads AS (
    SELECT movement_id, sum(active_units + deadhead_units) AS units
    FROM all_plans.assignments
    WHERE plan_id = $1
    GROUP BY movement_id
)

SELECT
    least(origin, destination) AS station_a,
    greatest(origin, destination) AS station_b,
    kind,
    count(*) AS movements,
    sum(units)::BIGINT AS units
FROM all_plans.movements
LEFT JOIN loads USING (movement_id)
WHERE plan_id = $1 AND origin <> destination
GROUP BY ALL
ORDER BY ALL
