-- The rotations carry exactly the assigned active and deadhead units.
WITH routed AS (
    SELECT
        movement_id,
        type_id,
        count(*) FILTER (active) AS active_units,
        count(*) FILTER (NOT active) AS deadhead_units
    FROM staging.legs
    GROUP BY ALL
)

SELECT format('type {} on {}', type_id, place) AS place
FROM plan.assignments AS assigned
FULL JOIN routed USING (movement_id, type_id)
JOIN staging.movements USING (movement_id)
WHERE
    coalesce(assigned.active_units, 0) <> coalesce(routed.active_units, 0)
    OR coalesce(assigned.deadhead_units, 0) <> coalesce(routed.deadhead_units, 0)
