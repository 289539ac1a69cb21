-- Trains that were added or removed, and each changed cell of the others.
WITH trains AS (
    SELECT * EXCLUDE (source_row) FROM all_inputs.trains WHERE plan_id IN (old_id, new_id)
),

presence AS (
    SELECT train_id, bool_or(plan_id = old_id) AS in_old, bool_or(plan_id = new_id) AS in_new
    FROM trains
    GROUP BY train_id
),

cells AS (
    SELECT
        train_id,
        column_name,
        max(cell) FILTER (WHERE CAST(plan_id AS BIGINT) = old_id) AS old_value,
        max(cell) FILTER (WHERE CAST(plan_id AS BIGINT) = new_id) AS new_value
    FROM (SELECT CAST(COLUMNS(*) AS VARCHAR) FROM trains)
    UNPIVOT (cell FOR column_name IN (COLUMNS(* EXCLUDE (plan_id, train_id))))
    GROUP BY train_id, column_name
)

SELECT train_id, 'changed' AS change, column_name, old_value, new_value
FROM cells JOIN presence USING (train_id)
WHERE in_old AND in_new AND old_value IS DISTINCT FROM new_value
UNION ALL
SELECT train_id, CASE WHEN in_new THEN 'added' ELSE 'removed' END, NULL, NULL, NULL
FROM presence
WHERE in_old <> in_new
ORDER BY train_id, column_name
