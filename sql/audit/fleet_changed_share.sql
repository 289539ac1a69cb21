-- The summary's changed share is that of the runs whose active consist differs from the plan before.
WITH units_before AS (
    SELECT train_id, unnest(days) AS day, type_id, active_units FROM input.current_plan
    UNION ALL
    SELECT train_id, day, type_id, active_units
    FROM reference.baseline_assignments JOIN reference.baseline_movements USING (movement_id)
    WHERE NOT EXISTS (FROM input.current_plan)
),

-- A type that has left the fleet is no part of a consist to keep.
types_before AS (
    SELECT train_id, day, type_id, sum(active_units) AS units
    FROM units_before SEMI JOIN input.fleet USING (type_id)
    WHERE active_units > 0
    GROUP BY ALL
),

consists_before AS (
    SELECT train_id, day, list_sort(list({ 'type_id': type_id, 'units': units })) AS consist
    FROM types_before
    GROUP BY ALL
),

actual AS (
    SELECT count(*) FILTER (earlier.consist <> formation.consist) / count(*) AS recomputed
    FROM staging.formations AS formation
    JOIN plan.movements AS movement USING (movement_id)
    LEFT JOIN consists_before AS earlier ON movement.train_id = earlier.train_id AND movement.day = earlier.day
    WHERE movement.kind = 'train' AND EXISTS (FROM units_before)
    HAVING count(*) > 0
)

SELECT format('changed_share is given as {:.6f} but is {:.6f}', changed_share, recomputed) AS place
FROM plan.summary CROSS JOIN actual
WHERE abs(changed_share - recomputed) > 1e-6
