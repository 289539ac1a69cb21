-- One row per link, with the units that stay on for it, and those that its stop takes off and adds.
CREATE TABLE staging.through_stops AS
WITH staying AS (
    SELECT movement_id AS from_movement_id, next_movement_id AS to_movement_id, count(*) AS units
    FROM staging.legs
    WHERE stays_on
    GROUP BY ALL
)

SELECT
    link.*,
    coalesce(staying.units, 0) AS staying_units,
    arriving.units - sum(staying_units) OVER (PARTITION BY link.from_movement_id) AS dropped_units,
    departing.units - sum(staying_units) OVER (PARTITION BY link.to_movement_id) AS added_units
FROM staging.links AS link
LEFT JOIN staying USING (from_movement_id, to_movement_id)
JOIN staging.formations AS arriving ON link.from_movement_id = arriving.movement_id
JOIN staging.formations AS departing ON link.to_movement_id = departing.movement_id;
