-- The summary's changes, their cost and the cost of missing seats are those of the plan, and null where none apply.
WITH actual AS (
    SELECT
        CASE WHEN EXISTS (FROM input.continuations) THEN (
            SELECT
                count(DISTINCT from_movement_id) FILTER (dropped_units > 0)
                + count(DISTINCT to_movement_id) FILTER (added_units > 0)
            FROM staging.through_stops
        ) END AS changes,
        CASE WHEN assignment_shortage_cost_per_seat_distance IS NOT NULL THEN (
            SELECT coalesce(sum(cost), 0) FROM staging.shortages
        ) END AS shortage_cost
    FROM input.settings
),

figures AS (
    SELECT
        unnest(['composition_changes', 'change_cost', 'shortage_cost']) AS figure,
        unnest([summary.composition_changes, summary.change_cost, summary.shortage_cost]) AS reported,
        unnest([actual.changes, actual.changes * assignment_change_cost, actual.shortage_cost]) AS recomputed
    FROM plan.summary CROSS JOIN actual CROSS JOIN input.settings
)

SELECT format('{} is given as {} but is {}', figure, coalesce(reported::TEXT, 'null'), coalesce(recomputed::TEXT, 'null'))
    AS place
FROM figures
WHERE (reported IS NULL) <> (recomputed IS NULL) OR staging.differs(reported, recomputed)
