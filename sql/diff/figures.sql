-- Summary figures that differ: costs, units, bounds and shares.
WITH figures AS (
    SELECT *
    FROM (
        SELECT CAST(COLUMNS(* EXCLUDE (bound_assumes)) AS DOUBLE)
        FROM all_plans.summary
        WHERE plan_id IN (old_id, new_id)
    )
    UNPIVOT (amount FOR figure IN (COLUMNS(* EXCLUDE (plan_id))))
),

pairs AS (
    SELECT
        figure,
        max(amount) FILTER (WHERE plan_id = old_id) AS old_value,
        max(amount) FILTER (WHERE plan_id = new_id) AS new_value
    FROM figures
    GROUP BY figure
)

SELECT figure, old_value, new_value, new_value - old_value AS change
FROM pairs
WHERE round(old_value, 6) IS DISTINCT FROM round(new_value, 6)
ORDER BY figure
