-- A run leaves within its window.
SELECT format('{}, shifted by {} minutes', place, shift_minutes) AS place
FROM staging.movements
JOIN input.trains USING (train_id)
CROSS JOIN input.settings
WHERE shift_minutes NOT BETWEEN -coalesce(earlier_minutes, retiming_window_minutes)
    AND coalesce(later_minutes, retiming_window_minutes)
