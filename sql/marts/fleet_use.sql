-- One row per: type in the fleet
-- Key: type_id
-- type_id: The type.
-- units: Units in the rotations.
-- fleet_count: Units owned; null if there is no limit.
-- active_hours: Unit-hours spent working trains.
-- deadhead_hours: Unit-hours spent riding idle on trains.
-- light_hours: Unit-hours spent on light moves.
-- standing_hours: Unit-hours spent at stations.
-- active_share: Share of all its unit-hours spent working trains; null if it has no units.
-- unit_distance: Distance covered by all its units together.
WITH needed AS (
    SELECT type_id, sum(units) AS units FROM plan.rotations GROUP BY type_id
),

moving AS (
    SELECT
        type_id,
        sum(active_units * running_minutes) / 60 AS active_hours,
        sum(deadhead_units * running_minutes) FILTER (kind = 'train') / 60 AS deadhead_hours,
        sum(deadhead_units * running_minutes) FILTER (kind = 'light') / 60 AS light_hours,
        sum(units * running_minutes) / 60 AS hours,
        sum(units * distance) AS unit_distance
    FROM staging.assignments JOIN staging.movements USING (movement_id)
    GROUP BY type_id
)

SELECT
    type_id,
    coalesce(needed.units, 0) AS units,
    fleet.count AS fleet_count,
    coalesce(moving.active_hours, 0) AS active_hours,
    coalesce(moving.deadhead_hours, 0) AS deadhead_hours,
    coalesce(moving.light_hours, 0) AS light_hours,
    coalesce(needed.units * cycle_minutes / 60 - moving.hours, 0) AS standing_hours,
    moving.active_hours / (needed.units * cycle_minutes / 60) AS active_share,
    coalesce(moving.unit_distance, 0) AS unit_distance
FROM input.fleet
LEFT JOIN needed USING (type_id)
LEFT JOIN moving USING (type_id)
CROSS JOIN input.settings
