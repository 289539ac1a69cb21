-- Settings that differ.
SELECT setting, earlier.value AS old_value, later.value AS new_value
FROM (SELECT * FROM all_inputs.settings WHERE plan_id = old_id) AS earlier
JOIN (SELECT * FROM all_inputs.settings WHERE plan_id = new_id) AS later USING (setting)
WHERE earlier.value <> later.value
ORDER BY setting
