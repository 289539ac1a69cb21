-- One row per type and kind of upkeep, `fuel` or `service`, for which the type has a range.
CREATE TABLE staging.ranges AS
SELECT *
FROM (
    SELECT type_id, 'fuel' AS upkeep, coalesce(routing_fuel_range, fuel_range) AS max_distance
    FROM input.fleet CROSS JOIN input.settings
    UNION ALL
    SELECT type_id, 'service', coalesce(routing_service_range, service_range)
    FROM input.fleet CROSS JOIN input.settings
)
WHERE max_distance > 0;
