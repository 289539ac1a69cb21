-- Input tables whose content differs.
SELECT table_name, coalesce(earlier.row_count, 0) AS old_rows, coalesce(later.row_count, 0) AS new_rows
FROM (SELECT * FROM all_inputs.contents WHERE plan_id = old_id) AS earlier
FULL JOIN (SELECT * FROM all_inputs.contents WHERE plan_id = new_id) AS later USING (table_name)
WHERE earlier.content_hash IS DISTINCT FROM later.content_hash
ORDER BY table_name
